package dev.stoker.lab.bench;

import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One row's results. A rival is null if it was not run, or if no settings met the objective. */
public record Comparison(
    Case row,
    Score objective,
    boolean met,
    @Nullable Score fixed,
    @Nullable Score fal,
    @Nullable Score kpa) {

  /** How a policy did, and with what settings. */
  public record Score(double runnerSeconds, double lateFraction, String settings) {}

  /** The cost of the cheapest rival on our engine. */
  public @Nullable Double bestRivalRunnerSeconds() {
    return Stream.of(fixed, fal, kpa)
        .filter(Objects::nonNull)
        .map(Score::runnerSeconds)
        .min(Double::compare)
        .orElse(null);
  }
}
