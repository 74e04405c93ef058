package dev.stoker.lab.bench;

import org.jspecify.annotations.Nullable;

/**
 * One row of the benchmark: a trace, a kind of runner and an objective.
 *
 * @param yardstickRunnerSeconds what another simulator's best-tuned rival cost, if that is known
 */
public record Case(
    String trace,
    int slots,
    long coldStartMillis,
    long maxWaitMillis,
    double percentile,
    @Nullable Double yardstickRunnerSeconds) {

  public Case withoutYardstick() {
    return new Case(trace, slots, coldStartMillis, maxWaitMillis, percentile, null);
  }
}
