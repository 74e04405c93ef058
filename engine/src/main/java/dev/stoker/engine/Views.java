package dev.stoker.engine;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.AppView;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerView;
import dev.stoker.avro.Totals;
import dev.stoker.avro.Upcoming;
import dev.stoker.avro.Workings;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.runner.Fleet;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.state.DeploymentState;
import dev.stoker.engine.state.Plan;
import dev.stoker.engine.state.RunnerState;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** An app as operators see it. A view shares nothing that the engine later changes. */
final class Views {
  private static final int MOST_RUNNERS = 1000;

  /**
   * Keeps the view within one Kafka record even if every name is long and takes 3 bytes a
   * character.
   */
  private static final int MOST_PLACEMENT_CHARS = 150_000;

  private Views() {}

  static AppView of(App app) {
    DeploymentState deployed = app.deployment.state();
    Workings workings = app.pipeline.workings(app.now());
    return new AppView(
        app.out.app,
        app.now(),
        app.state.getOffset(),
        deployed.getDeleted(),
        new AppConfig(deployed.getProfile(), deployed.getLatest().getSpec(), deployed.getScaling()),
        deployed.getOverridden(),
        deployed.getLatest().getNumber(),
        rollout(app),
        app.state.getWanted(),
        Decisions.rule(app),
        Decisions.reason(app, workings),
        workings,
        app.load(),
        runners(app.fleet),
        Obstacles.of(app),
        upcoming(app),
        app.waits.percentiles(app.now()),
        app.durations.percentiles(app.now()),
        app.state.getColdStartMillis() < 0 ? null : app.state.getColdStartMillis(),
        app.fleet.cpuMillicores(),
        app.fleet.memoryBytes(),
        copy(app.state.getTotals()),
        app.fleet.usage.totals(),
        app.state.getLastFailure(),
        deployed.getVerdicts());
  }

  private static Totals copy(Totals totals) {
    Totals copy = new Totals();
    totals.getSchema().getFields().forEach(field -> copy.put(field.pos(), totals.get(field.pos())));
    return copy;
  }

  private static RolloutPhase rollout(App app) {
    if (app.deployment.state().getRolloutFailed()) {
      return RolloutPhase.FAILED;
    }
    boolean oldRunners =
        app.fleet.outdated() > 0
            || app.fleet.all.stream().limit(MOST_RUNNERS).anyMatch(app.fleet::isOutdated);
    return oldRunners ? RolloutPhase.IN_PROGRESS : RolloutPhase.DONE;
  }

  private static List<RunnerView> runners(Fleet fleet) {
    List<RunnerView> views = new ArrayList<>();
    long chars = 0;
    for (Runner runner : fleet.all) {
      RunnerState state = runner.state;
      boolean placed = runner.phase() != RunnerPhase.PENDING;
      chars += placed ? Limits.chars(state.getPlacement()) : 0;
      if (views.size() == MOST_RUNNERS || chars > MOST_PLACEMENT_CHARS) {
        break;
      }
      views.add(
          new RunnerView(
              runner.id,
              state.getRevision(),
              state.getPhase(),
              state.getSince(),
              runner.held(),
              state.getServed(),
              placed ? state.getPlacement() : null,
              state.getStopReason(),
              state.getCpuMillicores(),
              state.getMemoryBytes()));
    }
    return views;
  }

  private static List<Upcoming> upcoming(App app) {
    Fleet fleet = app.fleet;
    Plan plan = app.pipeline.plan();
    List<Upcoming> upcoming = new ArrayList<>(app.pipeline.upcoming(app.now()));
    Runner idle = Reconciler.nextToExpire(fleet, plan);
    if (idle != null && fleet.ready.size() > plan.getTarget()) {
      upcoming.add(
          new Upcoming(
              Reconciler.keptUntil(idle, plan), idle.id + " stops unless it gets a request"));
    }
    if (!fleet.starting.isEmpty()) {
      Runner oldest = fleet.starting.first();
      long since = oldest.state.getSince();
      if (app.state.getColdStartMillis() >= 0) {
        upcoming.add(
            new Upcoming(since + app.state.getColdStartMillis(), oldest.id + " should be ready"));
      }
      upcoming.add(
          new Upcoming(
              since + app.scaling().getStartupTimeoutMillis(),
              oldest.id + " is stopped unless it is ready"));
    }
    OpenRequest waiting = app.requests.nextToCount();
    if (waiting != null) {
      long countsAt = waiting.state.getSubmittedAt() + app.scaling().getScalingDelayMillis();
      upcoming.add(
          new Upcoming(countsAt, "a queued request passes scaling_delay and counts as demand"));
    }
    upcoming.add(
        new Upcoming(
            app.deployment.current().getRetryAt(), "the back-off after a failed start ends"));
    upcoming.add(
        new Upcoming(Timeouts.idleDeletionAt(app), "the app is deleted unless it gets a request"));
    upcoming.removeIf(next -> next.getTime() <= app.now() || next.getTime() == Engine.NEVER);
    upcoming.sort(Comparator.comparingLong(Upcoming::getTime));
    return upcoming;
  }
}
