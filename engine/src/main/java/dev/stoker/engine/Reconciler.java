package dev.stoker.engine;

import dev.stoker.avro.StopReason;
import dev.stoker.engine.runner.Fleet;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.state.Plan;
import dev.stoker.engine.state.Revision;
import java.util.Comparator;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Brings the runners to the pipeline's target, after every event. */
final class Reconciler {
  /** Few, so that choosing a runner to stop costs the same for any fleet. */
  private static final int DRAIN_CANDIDATES = 16;

  private Reconciler() {}

  static void settle(App app) {
    app.wakeAt(app.requests.mature(app.now(), app.scaling().getScalingDelayMillis()));
    Dispatch.fillSlots(app);
    app.wakeAt(app.pipeline.evaluate(app.now()));
    Plan plan = app.pipeline.plan();
    Rollout.advance(app, plan.getTarget());
    grow(app, plan.getTarget());
    Dispatch.fillSlots(app);
    withdrawStarts(app, plan);
    String expiry = shedReady(app, plan);
    if (app.fleet.pending.isEmpty()) {
      app.state.setShortage(null);
    }
    Decisions.announceChange(app, expiry);
  }

  /** When the idle runner's keep-alive ends; never, for no runner. */
  static long keptUntil(@Nullable Runner idle, Plan plan) {
    if (idle == null) {
      return Engine.NEVER;
    }
    long keepAlive =
        idle.state.getServed() == 0 ? plan.getUnusedKeepAliveMillis() : plan.getKeepAliveMillis();
    return idle.state.getIdleSince() + keepAlive;
  }

  static @Nullable Runner nextToExpire(Fleet fleet, Plan plan) {
    Runner unused = fleet.longestIdleUnused();
    Runner used = fleet.longestIdleAfterServing();
    return keptUntil(unused, plan) <= keptUntil(used, plan) ? unused : used;
  }

  /** The runners to look at when one must go, newest first. */
  static Stream<Runner> candidates(NavigableSet<Runner> runners) {
    return runners.descendingSet().stream().limit(DRAIN_CANDIDATES);
  }

  static Optional<Runner> leastBusy(NavigableSet<Runner> runners, Predicate<Runner> eligible) {
    return candidates(runners).filter(eligible).min(Comparator.comparingInt(Runner::held));
  }

  private static void grow(App app, int target) {
    Fleet fleet = app.fleet;
    while (fleet.active() < target) {
      if (!fleet.reclaimable.isEmpty()) {
        Stops.takeBack(app, fleet.reclaimable.first());
      } else if (!Starts.tryStart(app, revisionForDemand(app))) {
        return;
      }
    }
  }

  /** Demand goes to a revision on trial only while there is nothing to lose by it. */
  private static Revision revisionForDemand(App app) {
    Revision current = app.deployment.current();
    Revision fallback = app.deployment.fallback();
    boolean nothingToLose = app.fleet.outdated() == 0 && current.getFailedStarts() == 0;
    // Room made for the trial is the trial's; else the fallback would take it straight back.
    return fallback == null || nothingToLose || app.deployment.state().getRoomMade()
        ? current
        : fallback;
  }

  private static void withdrawStarts(App app, Plan plan) {
    Fleet fleet = app.fleet;
    while (fleet.unready() > 0) {
      int replacements = Rollout.replacements(app, plan.getTarget());
      int count = fleet.active() - replacements;
      boolean aboveMaximum = count > app.scaling().getMaxRunners();
      if (count <= plan.getTarget()) {
        return;
      }
      Runner runner =
          newestStart(
              fleet,
              fleet.currentUnready() > replacements,
              aboveMaximum || !plan.getFinishStarts());
      if (runner == null) {
        return;
      }
      Stops.stop(app, runner, aboveMaximum ? StopReason.ABOVE_MAXIMUM : StopReason.SCALED_DOWN);
    }
  }

  private static @Nullable Runner newestStart(
      Fleet fleet, boolean currentToo, boolean launchedToo) {
    if (!currentToo) {
      Runner outdated = fleet.outdatedUnready.isEmpty() ? null : fleet.outdatedUnready.last();
      return outdated != null && (launchedToo || fleet.pending.contains(outdated))
          ? outdated
          : null;
    }
    if (!fleet.pending.isEmpty()) {
      return fleet.pending.last();
    }
    return launchedToo ? fleet.starting.last() : null;
  }

  /** Returns the last runner whose keep-alive ended, in words. */
  private static @Nullable String shedReady(App app, Plan plan) {
    Fleet fleet = app.fleet;
    String expiry = null;
    // Only ready runners count here: one that is stuck starting must not cost a warm one its place.
    while (fleet.ready.size() > plan.getTarget()) {
      Runner idle = nextToExpire(fleet, plan);
      boolean aboveMaximum = fleet.ready.size() > app.scaling().getMaxRunners();
      if (aboveMaximum || plan.getKeepAliveMillis() == 0) {
        Runner runner = idle == null ? leastBusy(fleet.ready, any -> true).orElseThrow() : idle;
        Stops.retire(app, runner, aboveMaximum ? StopReason.ABOVE_MAXIMUM : StopReason.SCALED_DOWN);
      } else if (idle != null && app.reached(keptUntil(idle, plan))) {
        boolean unused =
            idle.state.getServed() == 0
                && plan.getUnusedKeepAliveMillis() < plan.getKeepAliveMillis();
        expiry = Decisions.expiry(idle, unused, plan);
        Stops.stop(app, idle, unused ? StopReason.NEVER_USED : StopReason.KEEP_ALIVE_EXPIRED);
      } else {
        break;
      }
    }
    return expiry;
  }
}
