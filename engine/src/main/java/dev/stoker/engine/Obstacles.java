package dev.stoker.engine;

import dev.stoker.avro.Forecast;
import dev.stoker.avro.Rule;
import dev.stoker.avro.RunnerFailure;
import dev.stoker.engine.runner.Fleet;
import dev.stoker.engine.scaling.Words;
import dev.stoker.engine.state.Plan;
import dev.stoker.engine.state.Revision;
import java.util.ArrayList;
import java.util.List;

/** Why an app does not have the runners it needs, gravest first. */
final class Obstacles {
  /** A provisioner that is there answers well within this. */
  private static final long UNANSWERED_MILLIS = 4_000;

  private Obstacles() {}

  static List<String> of(App app) {
    List<String> obstacles = new ArrayList<>();
    Fleet fleet = app.fleet;
    Plan plan = app.pipeline.plan();
    Revision current = app.deployment.current();
    if (current.getFailedStarts() > 0) {
      obstacles.add(
          "revision "
              + current.getNumber()
              + " has had "
              + Words.count(current.getFailedStarts(), "failed start")
              + cause(app, current));
    }
    if (!fleet.pending.isEmpty() && app.state.getShortage() != null) {
      obstacles.add(
          "no capacity for "
              + Words.count(fleet.pending.size(), "runner")
              + " ("
              + app.state.getShortage()
              + ")");
    } else if (!fleet.pending.isEmpty()
        && fleet.pending.first().state.getSince() + UNANSWERED_MILLIS <= app.now()) {
      obstacles.add("no provisioner has answered a request for capacity; is one running?");
    }
    if (!fleet.starting.isEmpty() && fleet.starting.first().state.getHoldUp() != null) {
      obstacles.add(
          fleet.starting.first().id
              + " is held up ("
              + fleet.starting.first().state.getHoldUp()
              + ")");
    }
    if (app.deployment.state().getRolloutFailed()) {
      Revision latest = app.deployment.latest();
      obstacles.add(
          "revision "
              + latest.getNumber()
              + " was given up, and revision "
              + current.getNumber()
              + " serves"
              + cause(app, latest));
    }
    if (fleet.active() < plan.getTarget() && !Starts.hasRoom(app)) {
      obstacles.add(
          "the maximum is taken up by " + Words.count(fleet.leaving(), "runner") + " not yet gone");
    }
    if (plan.getRule() == Rule.MAXIMUM) {
      obstacles.add(
          "the load needs "
              + Words.count(plan.getStabilised(), "runner")
              + " but the maximum is "
              + plan.getTarget());
    }
    Forecast forecast = app.pipeline.forecast(app.now());
    if (forecast != null && forecast.getObstacle() != null) {
      obstacles.add(forecast.getObstacle());
    }
    return obstacles;
  }

  private static String cause(App app, Revision revision) {
    RunnerFailure failure = app.state.getLastFailure();
    return failure == null || failure.getRevision() != revision.getNumber()
        ? ""
        : " (" + failure.getRunner() + ": " + failure.getMessage() + ")";
  }
}
