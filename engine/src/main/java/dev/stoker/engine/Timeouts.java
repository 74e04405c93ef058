package dev.stoker.engine;

import dev.stoker.avro.FailureKind;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.StopReason;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.request.OpenRequests;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.runner.RunnerTimers;
import dev.stoker.engine.scaling.Words;

/**
 * What happens when time runs out. Silence is not death: after a gap in the log, leases begin
 * again, and no runner or attempt is blamed until held-up reports have had time to arrive.
 */
final class Timeouts {
  private static final long LEASE_MILLIS = 15_000;
  private static final long CATCH_UP_MILLIS = 5_000;

  /**
   * While a lease runs the log is never quiet for longer, so that a gap can be told from a death.
   */
  private static final long PULSE_MILLIS = 3_000;

  private Timeouts() {}

  static void fire(App app) {
    long now = app.now();
    if (now >= caughtUpAt(app)) {
      for (Runner silent = app.fleet.longestSilent();
          silent != null && leaseEnds(app, silent) <= now;
          silent = app.fleet.longestSilent()) {
        Faults.lost(app, silent, "it sent no heartbeat for " + Words.duration(LEASE_MILLIS));
      }
      for (Runner due = app.fleet.timers.due(now); due != null; due = app.fleet.timers.due(now)) {
        attend(app, due);
      }
      for (OpenRequest request = app.requests.longestRunning();
          request != null && attemptEnds(app, request) <= now;
          request = app.requests.longestRunning()) {
        Attempts.timedOut(app, request);
      }
    }
    expireQueued(app);
    if (idleDeletionAt(app) <= now) {
      Administration.delete(app);
    }
  }

  /** Asks for a tick at the first of these timers. */
  static void arm(App app) {
    long blameAt = app.fleet.timers.nextDue();
    Runner silent = app.fleet.longestSilent();
    if (silent != null) {
      app.wakeAt(app.now() + PULSE_MILLIS);
      blameAt = Math.min(blameAt, leaseEnds(app, silent));
    }
    OpenRequest running = app.requests.longestRunning();
    if (running != null) {
      blameAt = Math.min(blameAt, attemptEnds(app, running));
    }
    app.wakeAt(Math.max(blameAt, caughtUpAt(app)));
    OpenRequest urgent = app.requests.nextStartDeadline();
    if (urgent != null) {
      app.wakeAt(urgent.state.getStartBy());
    }
    for (int lane = 0; lane < OpenRequests.LANES && app.requests.queued() > 0; lane++) {
      OpenRequest head = app.requests.head(lane);
      if (head != null) {
        app.wakeAt(stayEnds(app, head));
      }
    }
    app.wakeAt(idleDeletionAt(app));
  }

  static long idleDeletionAt(App app) {
    Scaling scaling = app.scaling();
    boolean applies =
        scaling.getDeleteAfterIdleMillis() > 0
            && scaling.getMinRunners() == 0
            && app.requests.inFlight() == 0
            && !app.deployment.isDeleted();
    return applies ? app.state.getActiveAt() + scaling.getDeleteAfterIdleMillis() : Engine.NEVER;
  }

  private static void attend(App app, Runner runner) {
    if (RunnerTimers.overdueAt(runner, app.scaling()) > app.now()) {
      if (runner.phase() == RunnerPhase.STOPPING) {
        Stops.sendStop(app, runner);
      } else {
        Starts.press(app, runner);
      }
      return;
    }
    switch (runner.phase()) {
      case PENDING, STARTING -> {
        String limit = Words.duration(app.scaling().getStartupTimeoutMillis());
        Faults.broke(app, runner, StopReason.STARTUP_TIMEOUT, "it was not ready within " + limit);
      }
      case READY -> Stops.retire(app, runner, StopReason.CANCEL_IGNORED);
      case DRAINING -> Stops.stop(app, runner, runner.state.getStopReason());
      case STOPPING -> giveUpOn(app, runner);
    }
  }

  /** Uncounts a runner whose provisioner has not answered; its worker ends itself. */
  private static void giveUpOn(App app, Runner runner) {
    if (runner.state.getCommandedAt() < app.state.getResumedAt()) {
      // Nobody could have heard the stop during the gap.
      Stops.insist(app, runner);
    } else {
      Faults.remove(app, runner);
    }
  }

  private static void expireQueued(App app) {
    if (app.requests.queued() == 0) {
      return;
    }
    for (OpenRequest request = app.requests.nextStartDeadline();
        request != null && request.state.getStartBy() <= app.now();
        request = app.requests.nextStartDeadline()) {
      long allowed = request.state.getStartBy() - request.state.getSubmittedAt();
      expire(app, request, FailureKind.START_DEADLINE, allowed);
    }
    for (int lane = 0; lane < OpenRequests.LANES; lane++) {
      for (OpenRequest request = app.requests.head(lane);
          request != null && stayEnds(app, request) <= app.now();
          request = app.requests.head(lane)) {
        expire(app, request, FailureKind.QUEUE_TIMEOUT, app.scaling().getQueueTimeoutMillis());
      }
    }
  }

  private static void expire(App app, OpenRequest request, FailureKind kind, long allowedMillis) {
    String cause =
        Obstacles.of(app).stream().findFirst().map(obstacle -> ": " + obstacle).orElse("");
    String message = "the request did not start within " + Words.duration(allowedMillis) + cause;
    Outcomes.fail(app, request, Outcomes.failure(kind, message));
  }

  private static long caughtUpAt(App app) {
    return app.state.getResumedAt() == 0 ? 0 : app.state.getResumedAt() + CATCH_UP_MILLIS;
  }

  private static long leaseEnds(App app, Runner runner) {
    return Math.max(runner.state.getHeardAt(), app.state.getResumedAt()) + LEASE_MILLIS;
  }

  private static long attemptEnds(App app, OpenRequest request) {
    return request.state.getSince() + app.scaling().getRequestTimeoutMillis();
  }

  private static long stayEnds(App app, OpenRequest request) {
    return request.state.getSince() + app.scaling().getQueueTimeoutMillis();
  }
}
