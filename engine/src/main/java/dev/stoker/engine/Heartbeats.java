package dev.stoker.engine;

import dev.stoker.avro.CancelAttempt;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.HeldAttempt;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.collect.Lookup;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.state.AbandonedAttempt;

/** Compares what a worker says it holds with what it was given, and mends any difference. */
final class Heartbeats {
  /** An order this young may simply have crossed the heartbeat. */
  private static final long RESEND_AFTER_MILLIS = 3_000;

  private static final long MOST_MILLICORES = 10_000_000;
  private static final long MOST_MEMORY_BYTES = 1L << 45;

  private Heartbeats() {}

  static void receive(App app, Heartbeat heartbeat) {
    Runner runner = app.fleet.get(heartbeat.getRunner());
    if (runner == null) {
      Strangers.dismissWorker(app.out, heartbeat.getRunner());
      return;
    }
    if (runner.phase() == RunnerPhase.PENDING
        || heartbeat.getSequence() <= runner.state.getHeartbeat()) {
      return;
    }
    runner.state.setHeartbeat(heartbeat.getSequence());
    runner.state.setHeardAt(app.now());
    runner.state.setPaused(false);
    runner.state.setHoldUp(null);
    if (heartbeat.getLeased()) {
      app.fleet.renewLease(runner);
    }
    followPhase(app, runner, heartbeat.getPhase());
    // Loading a model is not load: counting a starting runner's CPU would start another, and so on.
    boolean serving = runner.phase() == RunnerPhase.READY || runner.phase() == RunnerPhase.DRAINING;
    app.fleet.measured(
        runner,
        serving ? Limits.within(heartbeat.getCpuMillicores(), MOST_MILLICORES) : 0,
        serving ? Limits.within(heartbeat.getMemoryBytes(), MOST_MEMORY_BYTES) : 0);
    if (runner.held() > 0 || !heartbeat.getHeld().isEmpty()) {
      reconcile(app, runner, heartbeat);
    }
    Stops.review(app, runner);
  }

  private static void followPhase(App app, Runner runner, WorkerPhase phase) {
    switch (phase) {
      case STARTING -> {}
      case READY -> {
        if (runner.phase() == RunnerPhase.STARTING) {
          Starts.becameReady(app, runner);
        }
      }
      case UNHEALTHY -> {
        if (runner.phase() != RunnerPhase.STOPPING) {
          Faults.broke(app, runner, StopReason.UNHEALTHY, "it failed its health check");
        }
      }
      case STOPPING -> Faults.workerStopping(app, runner);
    }
  }

  private static void reconcile(App app, Runner runner, Heartbeat heartbeat) {
    Lookup<OpenRequest> confirmed = new Lookup<>();
    for (HeldAttempt held : heartbeat.getHeld()) {
      OpenRequest request =
          Attempts.current(app, runner.id, held.getRequestId(), held.getAttempt());
      if (request != null) {
        confirmed.put(request.id(), request);
        Attempts.countTokens(app, request, held.getTokens());
      } else if (Limits.isId(held.getRequestId()) && !isAbandoned(runner, held)) {
        Attempts.abandon(
            app, runner, held.getRequestId(), held.getAttempt(), Attempts.cancelDeadline(app));
      }
    }
    for (OpenRequest request : runner.running.toList()) {
      if (confirmed.get(request.id()) == null) {
        missing(app, runner, request, heartbeat.getPhase());
      }
    }
    for (AbandonedAttempt attempt : runner.state.getAbandoned()) {
      if (attempt.getSentAt() + RESEND_AFTER_MILLIS <= app.now()) {
        attempt.setSentAt(app.now());
        app.out.assign(runner.id, new CancelAttempt(attempt.getRequestId(), attempt.getAttempt()));
      }
    }
  }

  private static void missing(App app, Runner runner, OpenRequest request, WorkerPhase phase) {
    if (phase == WorkerPhase.STOPPING) {
      // A stopping worker begins nothing new, and may be gone before it can say so.
      runner.release(request);
      Attempts.declined(app, request);
    } else if (request.state.getSentAt() + RESEND_AFTER_MILLIS <= app.now()) {
      Dispatch.send(app, request);
    }
  }

  private static boolean isAbandoned(Runner runner, HeldAttempt held) {
    return runner.state.getAbandoned().stream()
        .anyMatch(attempt -> Attempts.names(attempt, held.getRequestId(), held.getAttempt()));
  }
}
