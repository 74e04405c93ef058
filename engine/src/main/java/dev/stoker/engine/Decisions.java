package dev.stoker.engine;

import dev.stoker.avro.Decision;
import dev.stoker.avro.Rule;
import dev.stoker.avro.Workings;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.scaling.Words;
import dev.stoker.engine.state.Plan;
import org.jspecify.annotations.Nullable;

/**
 * Announces the count an app should have. That includes what keep-alive holds above the target, so
 * decisions follow the bill and not every request.
 */
final class Decisions {
  private Decisions() {}

  static void announceChange(App app, @Nullable String expiry) {
    int target = app.pipeline.plan().getTarget();
    int held = app.fleet.active() - Rollout.replacements(app, target);
    int wanted = Math.max(target, Math.min(held, app.scaling().getMaxRunners()));
    int before = app.state.getWanted();
    if (wanted == before) {
      return;
    }
    app.state.setWanted(wanted);
    Workings workings = app.pipeline.workings(app.now());
    app.out.decision(
        new Decision(
            app.out.app,
            app.out.offset(),
            app.now(),
            Engine.VERSION,
            before,
            wanted,
            expiry == null ? rule(app) : Rule.KEEP_ALIVE,
            reason(app, workings) + (expiry == null ? "" : "; " + expiry),
            app.load(),
            workings));
  }

  static Rule rule(App app) {
    Plan plan = app.pipeline.plan();
    return app.state.getWanted() > plan.getTarget() ? Rule.KEEP_ALIVE : plan.getRule();
  }

  static String reason(App app, Workings workings) {
    Plan plan = app.pipeline.plan();
    int surplus = app.state.getWanted() - plan.getTarget();
    String reason = app.pipeline.reason(app.now(), workings);
    if (surplus <= 0) {
      return reason;
    }
    String why =
        app.fleet.ready.size() > plan.getTarget()
            ? " kept by keep_alive " + Words.duration(plan.getKeepAliveMillis())
            : " left to finish starting";
    return reason + ", + " + surplus + why;
  }

  static String expiry(Runner runner, boolean unused, Plan plan) {
    return unused
        ? runner.id + " had no request in " + Words.duration(plan.getUnusedKeepAliveMillis())
        : runner.id + " was idle for keep_alive " + Words.duration(plan.getKeepAliveMillis());
  }
}
