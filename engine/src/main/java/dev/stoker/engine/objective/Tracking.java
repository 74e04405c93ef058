package dev.stoker.engine.objective;

import java.util.List;

/**
 * Pulls a forecast toward the latest level, and on along its trend, by as much as that has reduced
 * its errors (least squares). A {@link Blend} is slow to tell apart estimates that differ by a few
 * percent, which for a large, smooth load is all the difference there is. For bursts, whose latest
 * level says nothing, the pull stays near zero.
 */
final class Tracking {
  /** Evidence for no pull, in independent observations. */
  private static final double PRIOR_STRENGTH = 10;

  private static final double MOST_TREND = 0.5;

  // Sums of products of the level's lead over the forecast (L), the trend (T) and the error (E).
  private static final int LL = 0;
  private static final int LT = 1;
  private static final int TT = 2;
  private static final int LE = 3;
  private static final int TE = 4;

  private final double[] sums;

  Tracking(List<Double> saved) {
    sums = Doubles.array(saved, TE + 1);
  }

  /** How far the latest level is followed, from 0 to 1. */
  double trust() {
    return Doubles.clamp(sums[LE] / (sums[LL] + PRIOR_STRENGTH), 0, 1);
  }

  double adjust(double forecast, double level, double trend) {
    double trust = trust();
    double unexplained = sums[TE] - trust * sums[LT];
    double onward = Doubles.clamp(unexplained / (sums[TT] + PRIOR_STRENGTH), 0, MOST_TREND);
    return Math.max(forecast / 4, forecast + trust * (level - forecast) + onward * trend);
  }

  /** Learns from one observation, whose weight is the inverse of its variance. */
  void learn(
      double forecast, double level, double trend, double observed, double weight, double kept) {
    double lead = level - forecast;
    double error = observed - forecast;
    double[] products = {lead * lead, lead * trend, trend * trend, lead * error, trend * error};
    for (int i = 0; i < sums.length; i++) {
      sums[i] = sums[i] * kept + weight * products[i];
    }
  }

  List<Double> save() {
    return Doubles.list(sums);
  }
}
