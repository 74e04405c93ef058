package dev.stoker.engine;

import dev.stoker.avro.DrainCause;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.Shutdown;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.state.RunnerState;

/** A runner's way out: it drains, is told to stop once empty, and counts until it is gone. */
final class Stops {
  /** The most grace for a runner that has nothing worth waiting for. */
  static final long BRIEF_GRACE_MILLIS = 5_000;

  private Stops() {}

  /** Gives the runner no more work, and stops it once it is empty. */
  static void retire(App app, Runner runner, StopReason reason) {
    if (runner.phase() == RunnerPhase.READY || runner.isReclaimable()) {
      runner.enter(RunnerPhase.DRAINING, app.now());
      runner.state.setStopReason(reason);
      review(app, runner);
    } else if (runner.isUnready()) {
      stop(app, runner, reason);
    }
  }

  static void takeBack(App app, Runner runner) {
    runner.enter(RunnerPhase.READY, app.now());
    runner.state.setStopReason(null);
    app.fleet.update(runner);
  }

  /** Files a runner whose requests have changed, and stops it if it has drained. */
  static void review(App app, Runner runner) {
    if (runner.phase() == RunnerPhase.DRAINING && runner.running.isEmpty()) {
      stop(app, runner, runner.state.getStopReason());
      return;
    }
    if (runner.phase() == RunnerPhase.STOPPING && runner.running.isEmpty()) {
      app.fleet.endLease(runner);
    }
    app.fleet.update(runner);
  }

  /** Stops the runner now; requests it still holds have the grace period to finish. */
  static void stop(App app, Runner runner, StopReason reason) {
    if (runner.phase() == RunnerPhase.PENDING) {
      app.out.command(new StopRunner(runner.id, null, reason, 0L));
      app.fleet.remove(runner);
    } else if (runner.phase() != RunnerPhase.STOPPING) {
      runner.state.setGraceMillis(grace(app, runner, reason));
      runner.state.setStopReason(reason);
      runner.enter(RunnerPhase.STOPPING, app.now());
      app.fleet.measured(runner, 0, 0);
      sendStop(app, runner);
    }
  }

  /** Tells both the worker and its provisioner, since either may be gone. */
  static void sendStop(App app, Runner runner) {
    RunnerState state = runner.state;
    long graceLeft = Math.max(0, state.getSince() + state.getGraceMillis() - app.now());
    state.setCommandedAt(app.now());
    app.out.assign(runner.id, new Shutdown(state.getStopReason(), graceLeft));
    app.out.command(
        new StopRunner(
            runner.id, state.getPlacement().getProvisioner(), state.getStopReason(), graceLeft));
    review(app, runner);
  }

  /** Repeats a stop that may not have been heard, and begins the wait for confirmation again. */
  static void insist(App app, Runner runner) {
    runner.state.setConfirmationFrom(Math.max(runner.state.getConfirmationFrom(), app.now()));
    sendStop(app, runner);
  }

  static void drainRequested(App app, DrainRequested requested) {
    Runner runner = app.fleet.get(requested.getRunner());
    if (runner == null) {
      return;
    }
    StopReason reason =
        switch (requested.getCause()) {
          case MAINTENANCE -> StopReason.MAINTENANCE;
          case PREEMPTION -> StopReason.PREEMPTION;
          case RECLAIMED -> StopReason.RECLAIMED;
        };
    if (runner.phase() == RunnerPhase.PENDING) {
      stop(app, runner, reason);
      return;
    }
    if (requested.getCause() != DrainCause.RECLAIMED) {
      runner.state.setReplacedEarly(true);
    }
    Long within = requested.getWithinMillis();
    if (within != null) {
      long notice = Limits.millis(within);
      // The server needs its grace before the machine goes, but not at the cost of all the notice.
      long stopBy = app.now() + notice - Math.min(app.scaling().getGracePeriodMillis(), notice / 2);
      runner.state.setStopBy(Math.min(runner.state.getStopBy(), stopBy));
      runner.state.setGraceMillis(app.now() + notice - stopBy);
    }
    retire(app, runner, reason);
    app.fleet.update(runner);
  }

  private static long grace(App app, Runner runner, StopReason reason) {
    long grace = app.scaling().getGracePeriodMillis();
    if (runner.state.getStopBy() != Engine.NEVER) {
      return Math.min(
          grace, Math.max(0, runner.state.getStopBy() - app.now()) + runner.state.getGraceMillis());
    }
    boolean nothingToWaitFor =
        runner.phase() == RunnerPhase.STARTING
            || reason == StopReason.LOST
            || (runner.running.isEmpty()
                && (reason == StopReason.REQUEST_TIMEOUT || reason == StopReason.CANCEL_IGNORED));
    return nothingToWaitFor ? Math.min(grace, BRIEF_GRACE_MILLIS) : grace;
  }
}
