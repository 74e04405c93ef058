package dev.stoker.engine.objective;

import dev.stoker.avro.Scaling;

/** What the user asked for, in the units of the models. */
record Objective(long maxWaitMillis, double percentile, int slots, int minRunners, int maxRunners) {
  static Objective of(Scaling scaling, long maxWaitMillis) {
    return new Objective(
        maxWaitMillis,
        scaling.getMaxWaitPercentile(),
        Math.max(1, scaling.getSlots()),
        scaling.getMinRunners(),
        scaling.getMaxRunners());
  }

  double waitSeconds() {
    return maxWaitMillis / 1000.0;
  }

  /** The share of requests that may start late. */
  double allowedShare() {
    return Math.max(1e-6, (100 - percentile) / 100);
  }

  /** Runners that give each of these requests a slot. */
  int runnersFor(double requests) {
    return (int) Math.ceil(requests / slots);
  }
}
