package dev.stoker.engine.window;

import java.math.BigInteger;

/** An exact non-negative fraction: 7 requests at a 70% target must be 10 runners, never 11. */
public record Ratio(long numerator, long denominator) {
  /** The ceiling of this x times / over, at most {@code limit}. */
  public int ceil(long times, long over, int limit) {
    long top = numerator * times;
    long bottom = denominator * over;
    if (fits(numerator, times, top) && fits(denominator, over, bottom)) {
      return (int) Math.min(limit, -Math.floorDiv(-top, bottom));
    }
    BigInteger wideBottom = BigInteger.valueOf(denominator).multiply(BigInteger.valueOf(over));
    return BigInteger.valueOf(numerator)
        .multiply(BigInteger.valueOf(times))
        .add(wideBottom.subtract(BigInteger.ONE))
        .divide(wideBottom)
        .min(BigInteger.valueOf(limit))
        .intValue();
  }

  public double toDouble() {
    return (double) numerator / denominator;
  }

  private static boolean fits(long a, long b, long product) {
    return product >= 0 && Math.multiplyHigh(a, b) == 0;
  }
}
