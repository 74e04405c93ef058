package dev.stoker.engine.objective;

import dev.stoker.engine.scaling.Pool;

/** Runners for the requests that are queued now, which no forecast may overrule. */
final class Backlog {
  /** A backlog is worked off over this many cold starts; any faster is mostly paying for starts. */
  private static final double COLD_STARTS_TO_CLEAR = 2;

  /** Traffic that has just made a queue is more likely rising than falling. */
  private static final double GROWTH = 1.4;

  private Backlog() {}

  /**
   * Counts only the requests that will still be queued when a runner started now is ready, or when
   * their wait runs out if that is later. Never more than gives every request a slot.
   */
  static int runners(Pool pool, double arrivalRate, Timing timing, Objective objective) {
    double startInTime = pool.ready() * objective.slots() * timing.maxWait() / timing.duration();
    if (pool.queued() <= startInTime) {
      return 0;
    }
    double working = pool.ready() + pool.starting() / 2.0;
    double patience = Math.max(timing.coldStart(), timing.maxWait());
    double served = working * objective.slots() * patience / timing.duration();
    double remaining = pool.queued() + GROWTH * arrivalRate * timing.coldStart() - served;
    double clearing =
        Math.max(timing.maxWait() - timing.coldStart(), COLD_STARTS_TO_CLEAR * timing.coldStart());
    double slots = Math.min(pool.queued(), remaining / Math.max(1, clearing / timing.duration()));
    int runners = (int) Math.ceil(working + slots / objective.slots());
    return Math.min(runners, objective.runnersFor(pool.queued() + pool.running()));
  }
}
