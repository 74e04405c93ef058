package dev.stoker.engine;

import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.RunnerFound;
import dev.stoker.avro.Shutdown;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;

/** Answers to apps and runners that the log does not know. None may be left holding a GPU. */
final class Strangers {
  private Strangers() {}

  /** Answers an event for an app that was never deployed. */
  static void answer(Outbox out, Object body) {
    if (body instanceof RequestSubmitted submitted) {
      Outcomes.refuse(
          out, submitted, Outcomes.failure(FailureKind.UNKNOWN_APP, "no such app is deployed"));
    } else if (body instanceof Heartbeat heartbeat) {
      dismissWorker(out, heartbeat.getRunner());
    } else if (body instanceof RunnerFound found) {
      release(out, found.getRunner(), found.getProvisioner(), StopReason.UNKNOWN_RUNNER);
    } else if (body instanceof CapacityOffered offered) {
      release(
          out,
          offered.getRunner(),
          offered.getPlacement().getProvisioner(),
          StopReason.UNKNOWN_RUNNER);
    }
  }

  static void dismissWorker(Outbox out, String runner) {
    if (Limits.isId(runner)) {
      out.assign(runner, new Shutdown(StopReason.UNKNOWN_RUNNER, Stops.BRIEF_GRACE_MILLIS));
    }
  }

  static void release(Outbox out, String runner, String provisioner, StopReason reason) {
    if (Limits.isId(runner) && Limits.isId(provisioner)) {
      out.command(new StopRunner(runner, provisioner, reason, Stops.BRIEF_GRACE_MILLIS));
    }
  }
}
