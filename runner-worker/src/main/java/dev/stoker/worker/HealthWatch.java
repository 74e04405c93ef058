package dev.stoker.worker;

import dev.stoker.avro.WorkerPhase;
import java.util.Optional;

/** Moves the worker from STARTING to READY, and from there to UNHEALTHY. */
final class HealthWatch implements Runnable {
  private static final int PROBE_TIMEOUT_MILLIS = 5_000;
  private static final long HEALTH_INTERVAL_MILLIS = 2_000;
  private static final int FAILURES_IN_A_ROW = 3;
  private static final long SHORTEST_READY_INTERVAL_MILLIS = 20;
  private static final long LONGEST_READY_INTERVAL_MILLIS = 500;

  private final Ledger ledger;
  private final ProcessTree tree;
  private final Probe readiness;
  private final Probe health;
  private volatile String lastProblem = "no probe has been answered";
  private volatile boolean wasReady;
  private volatile boolean unhealthy;

  HealthWatch(WorkerSettings settings, Server server, Ledger ledger) {
    tree = server.tree();
    ServerPort port = server.port();
    this.ledger = ledger;
    String readyPath = settings.readyPath() != null ? settings.readyPath() : settings.healthPath();
    readiness = new Probe(port, readyPath, PROBE_TIMEOUT_MILLIS, () -> false);
    health = new Probe(port, settings.healthPath(), PROBE_TIMEOUT_MILLIS, () -> !ledger.isIdle());
  }

  /** Why the server is not ready or not healthy, if so. */
  Optional<String> complaint() {
    if (!wasReady) {
      return Optional.of("it was not ready: " + lastProblem);
    }
    return unhealthy ? Optional.of("it was unhealthy: " + lastProblem) : Optional.empty();
  }

  @Override
  public void run() {
    long startedAt = Threads.nowMillis();
    while (ledger.phase() == WorkerPhase.STARTING && !passes(readiness)) {
      // Never more than a few percent is added to a cold start, however long it is.
      long interval =
          Math.max(SHORTEST_READY_INTERVAL_MILLIS, (Threads.nowMillis() - startedAt) / 50);
      Threads.pause(Math.min(interval, LONGEST_READY_INTERVAL_MILLIS));
    }
    wasReady = ledger.phase() == WorkerPhase.STARTING;
    ledger.enter(WorkerPhase.READY);
    tree.beginCountingCpu();
    for (int failures = 0;
        failures < FAILURES_IN_A_ROW;
        failures = passes(health) ? 0 : failures + 1) {
      Threads.pause(HEALTH_INTERVAL_MILLIS);
      if (ledger.phase() != WorkerPhase.READY) {
        return;
      }
    }
    unhealthy = true;
    ledger.enter(WorkerPhase.UNHEALTHY);
  }

  private boolean passes(Probe probe) {
    Optional<String> problem = probe.problem();
    lastProblem = problem.orElse("");
    return problem.isEmpty();
  }
}
