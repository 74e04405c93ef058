package dev.stoker.cli.bench;

import java.math.BigDecimal;
import java.math.MathContext;

/** Keeps a measurement's noise out of its report. */
final class Rounding {
  private static final MathContext DIGITS = new MathContext(4);

  private Rounding() {}

  static double of(double value) {
    return BigDecimal.valueOf(value).round(DIGITS).doubleValue();
  }
}
