package dev.stoker.engine.objective;

import java.util.Arrays;
import java.util.List;

/** Arithmetic that the models share. Only StrictMath gives the same bits on every machine. */
final class Doubles {
  private Doubles() {}

  /** What is left of 1 after so long, if it fades with this time constant. */
  static double fade(double seconds, double timeConstant) {
    return StrictMath.exp(-seconds / timeConstant);
  }

  static double clamp(double value, double least, double most) {
    return Math.max(least, Math.min(value, most));
  }

  static double seconds(long millis) {
    return millis / 1000.0;
  }

  static long millis(double seconds) {
    return Math.round(seconds * 1000);
  }

  /** The saved values, followed by zeros up to the length. */
  static double[] array(List<Double> saved, int length) {
    double[] values = new double[length];
    for (int i = 0; i < Math.min(length, saved.size()); i++) {
      values[i] = saved.get(i);
    }
    return values;
  }

  static List<Double> list(double[] values) {
    return list(values, values.length);
  }

  static List<Double> list(double[] values, int length) {
    return Arrays.stream(values, 0, length).boxed().toList();
  }
}
