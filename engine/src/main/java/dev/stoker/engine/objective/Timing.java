package dev.stoker.engine.objective;

/** The three spans that every model depends on, in seconds. */
record Timing(double duration, double coldStart, double maxWait) {
  /** Requests that one slot can start in time: the one it holds, and those that can wait for it. */
  double requestsPerSlot() {
    return 1 + maxWait / duration;
  }

  /** Roughly the share of running requests that will outlast a cold start; 0 unless it is large. */
  double staying() {
    return Math.max(0, 1 - 2 * (coldStart + maxWait) / duration);
  }

  /** How long before a request its runner must be asked for. */
  double lead() {
    return Math.max(coldStart - maxWait, 1);
  }
}
