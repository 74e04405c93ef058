package dev.stoker.engine;

import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.StopReason;
import dev.stoker.engine.runner.Fleet;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.state.Revision;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Replaces runners of old revisions. A new revision is tried on one runner first, and an old runner
 * leaves only when a new one is ready in its place, unless the new one needs its very capacity.
 */
final class Rollout {
  /** How long a new runner waits for capacity before an old one is stopped to make room. */
  private static final long SHORTAGE_MILLIS = 10_000;

  /** How long freed capacity may go untaken before the new revision is judged unable to use it. */
  private static final long ROOM_UNUSED_MILLIS = 30_000;

  /** How long a revision that asks for other machines than the last may find none. */
  private static final long UNPLACEABLE_MILLIS = 120_000;

  private Rollout() {}

  static void advance(App app, int target) {
    Fleet fleet = app.fleet;
    failIfUnplaceable(app);
    if (fleet.outdated() == 0) {
      return;
    }
    int goal = goal(app, target);
    while (fleet.currentReady() > 0
        && replaceable(app) > 0
        && replaceable(app) + fleet.currentReady() > goal) {
      retireOne(app, any -> true);
    }
    if (replaceable(app) == 0) {
      return;
    }
    Revision current = app.deployment.current();
    int allowed = Math.min(goal, current.getProven() ? paced(app, goal) : 1);
    boolean started = true;
    while (started && fleet.currentReady() + fleet.currentUnready() < allowed) {
      started = Starts.tryStart(app, current);
    }
    if (fleet.leaving() > 0) {
      return;
    }
    if (fleet.currentUnready() == 0) {
      if (!started && !Starts.hasRoom(app) && app.reached(current.getRetryAt())) {
        makeRoom(app, current, any -> true);
      }
    } else if (needsOldCapacity(app, current)) {
      makeRoom(app, current, holdsCapacityFor(current));
    }
  }

  private static void makeRoom(App app, Revision current, Predicate<Runner> inTheWay) {
    Fleet fleet = app.fleet;
    // Old starts that are still pending would take whatever is freed, and may be all that is in the
    // way.
    fleet.pending.stream()
        .filter(fleet::isOutdated)
        .toList()
        .forEach(runner -> Stops.stop(app, runner, StopReason.OLD_REVISION));
    if ((fleet.currentUnready() > 0 || !Starts.tryStart(app, current)) && replaceable(app) > 0) {
      app.deployment.setRoomMade(true);
      retireOne(app, inTheWay);
    }
  }

  /** How many of the current revision's starts stand in for old runners, and so are no surplus. */
  static int replacements(App app, int target) {
    Fleet fleet = app.fleet;
    return replaceable(app) == 0
        ? 0
        : Math.max(0, Math.min(fleet.currentUnready(), goal(app, target) - fleet.currentReady()));
  }

  /** At least one, so that a deploy is tried at once and not by the next caller. */
  private static int goal(App app, int target) {
    int leftAlone = app.fleet.outdated() - replaceable(app);
    return Math.min(Math.max(target - leftAlone, 1), app.scaling().getMaxRunners());
  }

  /** A runner that will be dropped after its session needs no stand-in while the session lasts. */
  private static int replaceable(App app) {
    Fleet fleet = app.fleet;
    return fleet.outdated() - (app.scaling().getReuseOldRevision() ? 0 : fleet.outdatedBusy.size());
  }

  /** The first runner is replaced at once, and the last as the duration ends. */
  private static int paced(App app, int goal) {
    long duration = app.scaling().getRollOutMillis();
    long began = app.deployment.state().getRolloutBeganAt();
    long elapsed = app.now() - began;
    if (elapsed >= duration || goal <= 1) {
      return goal;
    }
    long steps = elapsed * (goal - 1) / duration;
    app.wakeAt(began - Math.floorDiv(-(steps + 1) * duration, goal - 1));
    return 1 + (int) steps;
  }

  private static boolean needsOldCapacity(App app, Revision current) {
    Runner waiting = waitingForCapacity(app);
    return waiting != null
        && leastNeeded(app, holdsCapacityFor(current)) != null
        && (current.getProven() || !app.deployment.state().getRoomMade())
        && app.reached(
            Math.max(waiting.state.getSince(), app.state.getLastGoneAt()) + SHORTAGE_MILLIS);
  }

  /** Withdrawing a pending runner frees nothing, even if it has an offer. */
  private static Predicate<Runner> holdsCapacityFor(Revision revision) {
    return runner ->
        runner.phase() != RunnerPhase.PENDING
            && Starts.rank(revision.getSpec(), runner.state.getPlacement()) != Starts.UNSUITABLE;
  }

  private static void failIfUnplaceable(App app) {
    Revision fallback = app.deployment.fallback();
    Runner waiting = fallback == null ? null : waitingForCapacity(app);
    if (fallback == null || waiting == null) {
      return;
    }
    boolean roomUnused =
        app.deployment.state().getRoomMade()
            && app.fleet.leaving() == 0
            && app.reached(
                Math.max(waiting.state.getSince(), app.state.getLastGoneAt()) + ROOM_UNUSED_MILLIS);
    boolean noSuchMachine =
        !machineNeeds(fallback.getSpec()).equals(machineNeeds(app.deployment.current().getSpec()))
            && app.reached(waiting.state.getSince() + UNPLACEABLE_MILLIS);
    if (roomUnused || noSuchMachine) {
      Faults.record(
          app, waiting, true, "no capacity for it was found (" + app.state.getShortage() + ")");
      app.deployment.failRollout();
      Administration.revisionChanged(app);
    }
  }

  /**
   * The oldest start of the current revision, if all of them lack capacity and a provisioner said
   * so.
   */
  private static @Nullable Runner waitingForCapacity(App app) {
    Fleet fleet = app.fleet;
    if (app.state.getShortage() == null) {
      return null;
    }
    List<Runner> waiting =
        fleet.pending.stream()
            .filter(r -> !fleet.isOutdated(r) && r.state.getPlacement() == null)
            .toList();
    return !waiting.isEmpty() && waiting.size() == fleet.currentUnready() ? waiting.get(0) : null;
  }

  private static void retireOne(App app, Predicate<Runner> eligible) {
    Runner runner = Objects.requireNonNull(leastNeeded(app, eligible));
    runner.state.setReplacedEarly(true);
    Stops.retire(app, runner, StopReason.OLD_REVISION);
  }

  /** An old runner that is still starting, else an idle one, else the least busy. */
  private static @Nullable Runner leastNeeded(App app, Predicate<Runner> eligible) {
    Fleet fleet = app.fleet;
    return newest(fleet.outdatedUnready, eligible)
        .or(() -> newest(fleet.outdatedIdle, eligible))
        .or(
            () ->
                app.scaling().getReuseOldRevision()
                    ? Reconciler.leastBusy(fleet.outdatedBusy, eligible)
                    : Optional.empty())
        .orElse(null);
  }

  private static Optional<Runner> newest(NavigableSet<Runner> runners, Predicate<Runner> eligible) {
    return Reconciler.candidates(runners).filter(eligible).findFirst();
  }

  private static List<Object> machineNeeds(RunnerSpec spec) {
    return List.of(
        spec.getMachineTypes(),
        spec.getGpus(),
        spec.getTier(),
        spec.getCpuMillicores(),
        spec.getMemoryBytes(),
        spec.getImage() == null);
  }
}
