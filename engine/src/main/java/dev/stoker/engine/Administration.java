package dev.stoker.engine;

import dev.stoker.avro.Deleted;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.Rescaled;
import dev.stoker.avro.RolledBack;
import dev.stoker.avro.StopReason;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.runner.Runner;
import java.util.List;
import java.util.Optional;

/**
 * Operators' changes. These are the only events whose cost may grow with the queue or the fleet.
 */
final class Administration {
  private Administration() {}

  static void deploy(App app, Deployed deployed) {
    Optional<String> refusal = app.deployment.deploy(deployed, app.now());
    if (refusal.isEmpty()) {
      app.state.setActiveAt(app.now());
    }
    conclude(app, deployed.getChangeId(), refusal);
  }

  static void rescale(App app, Rescaled rescaled) {
    Optional<String> refusal = app.deployment.rescale(rescaled);
    if (refusal.isEmpty()) {
      app.state.setActiveAt(app.now());
    }
    conclude(app, rescaled.getChangeId(), refusal);
  }

  static void rollBack(App app, RolledBack rolledBack) {
    conclude(app, rolledBack.getChangeId(), app.deployment.rollBack(app.now()));
  }

  static void delete(App app, Deleted deleted) {
    app.deployment.answer(Limits.id(deleted.getChangeId()), null);
    delete(app);
  }

  static void delete(App app) {
    app.deployment.delete();
    for (OpenRequest request : app.requests.all()) {
      if (!request.isRunning()) {
        Outcomes.fail(
            app, request, Outcomes.failure(FailureKind.APP_DELETED, "the app was deleted"));
      }
    }
    for (Runner runner : List.copyOf(app.fleet.all)) {
      Stops.retire(app, runner, StopReason.APP_DELETED);
    }
  }

  /** Files the runners under the current revision, and drops starts of those with no future. */
  static void revisionChanged(App app) {
    app.fleet.updateAll();
    for (Runner runner : List.copyOf(app.fleet.outdatedUnready)) {
      int revision = runner.state.getRevision();
      if (app.deployment.revision(revision) == null
          || revision == app.deployment.latest().getNumber()) {
        Stops.stop(app, runner, StopReason.OLD_REVISION);
      }
    }
  }

  private static void conclude(App app, String changeId, Optional<String> refusal) {
    app.deployment.answer(Limits.id(changeId), refusal.orElse(null));
    if (refusal.isEmpty()) {
      app.pipeline.settingsChanged();
      app.policyChanged();
      app.requests.applyDelay(app.now(), app.scaling().getScalingDelayMillis());
      revisionChanged(app);
    }
  }
}
