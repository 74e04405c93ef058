package dev.stoker.lab.whatif;

import org.jspecify.annotations.Nullable;

/**
 * What a span came to. Waits run from arrival to first start, for the requests that started in it.
 *
 * @param cost null without a price
 * @param stillQueued requests that were waiting when the span ended
 */
public record Outcome(
    double runnerSeconds,
    @Nullable Double cost,
    long coldStarts,
    long requests,
    long refused,
    long failed,
    long stillQueued,
    Waits waitSeconds) {

  /** Percentiles to three digits. */
  public record Waits(double p50, double p95, double p99, double max) {}
}
