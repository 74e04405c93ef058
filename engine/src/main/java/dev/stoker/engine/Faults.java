package dev.stoker.engine;

import dev.stoker.avro.FailureKind;
import dev.stoker.avro.RunnerFailure;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.ServerExited;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.Totals;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.state.Fault;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runners that end other than as asked, and the record of why. */
final class Faults {
  private static final String EXITED = "it exited";

  private Faults() {}

  /** Stops a runner that is of no more use. A failed start delays the revision's next. */
  static void broke(App app, Runner runner, StopReason reason, String message) {
    boolean duringStart = runner.phase() == RunnerPhase.STARTING;
    record(app, runner, duringStart, message);
    Stops.stop(app, runner, reason);
    if (duringStart) {
      Totals totals = app.state.getTotals();
      totals.setFailedStarts(totals.getFailedStarts() + 1);
      int before = app.deployment.current().getNumber();
      app.deployment.startFailed(runner.state.getRevision(), app.now());
      if (app.deployment.current().getNumber() != before) {
        Administration.revisionChanged(app);
      }
    }
  }

  /** The worker is leaving of its own accord: its server died, or it was sent a signal. */
  static void workerStopping(App app, Runner runner) {
    if (runner.phase() == RunnerPhase.STARTING) {
      broke(app, runner, StopReason.EXITED, EXITED);
    } else {
      Stops.stop(app, runner, StopReason.EXITED);
    }
  }

  static void lost(App app, Runner runner, String message) {
    if (runner.phase() != RunnerPhase.STOPPING) {
      broke(app, runner, StopReason.LOST, message);
    }
    Attempts.endAll(
        app, runner, FailureKind.RUNNER_FAILED, "runner " + runner.id + " was lost: " + message);
    Stops.review(app, runner);
  }

  static void serverExited(App app, ServerExited exited) {
    Runner runner = app.fleet.get(exited.getRunner());
    if (runner != null && runner.phase() != RunnerPhase.PENDING) {
      ended(app, runner, exited.getExitCode(), exited.getMessage(), exited.getLogTail());
    }
  }

  static void runnerGone(App app, RunnerGone gone) {
    Runner runner = app.fleet.get(gone.getRunner());
    if (runner == null || !runner.isAt(gone.getProvisioner())) {
      return;
    }
    if (runner.phase() == RunnerPhase.PENDING) {
      Starts.forgetOffer(app, runner, gone.getProvisioner());
      return;
    }
    Fault fault = runner.state.getFault();
    boolean expected = runner.phase() == RunnerPhase.STOPPING || runner.state.getReplacedEarly();
    // The worker's account, if it gave one, is of the server; the provisioner's is of the worker.
    if (!expected || (fault != null && !fault.getExplained())) {
      ended(app, runner, gone.getExitCode(), gone.getMessage(), gone.getLogTail());
    }
    remove(app, runner);
  }

  static void remove(App app, Runner runner) {
    Fault fault = runner.state.getFault();
    if (fault != null) {
      Attempts.endAll(
          app,
          runner,
          FailureKind.RUNNER_FAILED,
          "runner " + runner.id + " failed: " + fault.getMessage());
    } else {
      Attempts.endAll(
          app,
          runner,
          FailureKind.CUT_OFF,
          "runner " + runner.id + " stopped before the request ended");
    }
    app.fleet.remove(runner);
    app.state.setLastGoneAt(app.now());
  }

  private static void ended(
      App app,
      Runner runner,
      @Nullable Integer exitCode,
      @Nullable String message,
      List<String> logTail) {
    if (runner.phase() != RunnerPhase.STOPPING) {
      broke(app, runner, StopReason.EXITED, EXITED);
    } else if (runner.state.getStopReason() == StopReason.EXITED
        && runner.state.getFault() == null) {
      record(app, runner, false, EXITED);
    }
    Fault fault = runner.state.getFault();
    if (fault == null) {
      return;
    }
    boolean exited = runner.state.getStopReason() == StopReason.EXITED;
    Integer code = exited ? exitCode : null;
    List<String> tail = Limits.logTail(logTail);
    if (exited && message != null) {
      fault.setMessage(Limits.message(message));
    }
    fault.setExplained(code != null || !tail.isEmpty());
    app.changes.changed(runner);
    RunnerFailure last = app.state.getLastFailure();
    if (last != null && last.getRunner().equals(runner.id)) {
      // A new record, because views already handed out share the old one.
      app.state.setLastFailure(
          new RunnerFailure(
              runner.id,
              last.getRevision(),
              last.getTime(),
              last.getDuringStart(),
              code,
              fault.getMessage(),
              tail));
    }
  }

  static void record(App app, Runner runner, boolean duringStart, String message) {
    runner.state.setFault(new Fault(message, false));
    app.changes.changed(runner);
    app.state.setLastFailure(
        new RunnerFailure(
            runner.id,
            runner.state.getRevision(),
            app.now(),
            duringStart,
            null,
            message,
            List.of()));
  }
}
