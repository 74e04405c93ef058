package dev.stoker.lab.search;

import dev.stoker.lab.trace.Trace;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;

/** Seeded traffic for tests. */
public final class Traffic {
  private Traffic() {}

  /** Poisson arrivals at a rate that varies with time, and log-normal durations; all in seconds. */
  public static Trace of(
      double span, double peakRate, DoubleUnaryOperator shareOfPeak, double meanDuration) {
    Random random = new Random(11);
    Trace.Builder trace = Trace.builder();
    for (double time = 0; time < span; time -= StrictMath.log(random.nextDouble()) / peakRate) {
      double duration = meanDuration * StrictMath.exp(0.5 * random.nextGaussian() - 0.125);
      if (random.nextDouble() < shareOfPeak.applyAsDouble(time)) {
        trace.add(Math.round(time * 1000), Math.round(duration * 1000));
      }
    }
    return trace.build();
  }

  /** Two hours, busy for ten minutes in every forty. */
  public static Trace waves() {
    return of(7200, 0.15, time -> time % 2400 < 600 ? 1 : 0.1, 12);
  }
}
