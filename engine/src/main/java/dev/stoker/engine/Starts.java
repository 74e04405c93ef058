package dev.stoker.engine;

import dev.stoker.avro.CapacityLacking;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RunnerFound;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.Tier;
import dev.stoker.avro.Totals;
import dev.stoker.engine.runner.Fleet;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.scaling.Policy;
import dev.stoker.engine.state.Revision;
import java.util.Objects;

/**
 * A runner's way from wanted to ready. Provisioners offer capacity and the log picks one offer, so
 * each start is taken by exactly one of them without their knowing of each other.
 */
final class Starts {
  /** Starts awaiting capacity at once. Each one placed makes room for the next. */
  private static final int MOST_PENDING = 32;

  /** The rank of capacity that a runner may not use. */
  static final int UNSUITABLE = -1;

  private Starts() {}

  /** Starts a runner if the limits and the revision's back-off allow. */
  static boolean tryStart(App app, Revision revision) {
    if (!hasRoom(app)
        || app.fleet.pending.size() >= MOST_PENDING
        || !app.reached(revision.getRetryAt())) {
      return false;
    }
    app.state.setRunners(app.state.getRunners() + 1);
    Runner runner =
        Runner.pending(app.out.app, app.state.getRunners(), revision.getNumber(), app.now());
    app.fleet.add(runner);
    askForOffers(app, runner);
    return true;
  }

  /** Every runner counts until its stop is confirmed; only a replacement may pass the maximum. */
  static boolean hasRoom(App app) {
    Scaling scaling = app.scaling();
    Fleet fleet = app.fleet;
    return fleet.all.size()
        < scaling.getMaxRunners() + Math.min(scaling.getMaxSurge(), fleet.beingReplaced());
  }

  static void offered(App app, CapacityOffered offered) {
    Placement offer = offered.getPlacement();
    Runner runner = app.fleet.get(offered.getRunner());
    if (runner == null || runner.phase() != RunnerPhase.PENDING) {
      found(app, new RunnerFound(offered.getRunner(), offer.getProvisioner()));
      return;
    }
    int rank = rank(specOf(app, runner), offer);
    Placement best = runner.state.getPlacement();
    if (rank == UNSUITABLE || !Limits.fits(offer)) {
      forgetOffer(app, runner, offer.getProvisioner());
      Strangers.release(app.out, runner.id, offer.getProvisioner(), StopReason.PLACED_ELSEWHERE);
    } else if (rank == 0) {
      runner.state.setPlacement(offer);
      launch(app, runner);
    } else if (best == null
        || rank < rank(specOf(app, runner), best)
        || runner.isAt(offer.getProvisioner())) {
      if (best == null) {
        runner.state.setCommandedAt(app.now());
      }
      runner.state.setPlacement(offer);
      app.fleet.update(runner);
    }
  }

  static void lacking(App app, CapacityLacking lacking) {
    Runner runner = app.fleet.get(lacking.getRunner());
    if (runner == null) {
      return;
    }
    String reason = Limits.message(lacking.getProvisioner() + ": " + lacking.getReason());
    if (runner.phase() == RunnerPhase.PENDING) {
      app.state.setShortage(reason);
    } else if (runner.phase() == RunnerPhase.STARTING && runner.isAt(lacking.getProvisioner())) {
      runner.state.setHoldUp(reason);
      app.fleet.update(runner);
    }
  }

  static void found(App app, RunnerFound found) {
    Runner runner = app.fleet.get(found.getRunner());
    if (runner == null) {
      Strangers.release(
          app.out, found.getRunner(), found.getProvisioner(), StopReason.UNKNOWN_RUNNER);
    } else if (runner.phase() == RunnerPhase.PENDING || !runner.isAt(found.getProvisioner())) {
      forgetOffer(app, runner, found.getProvisioner());
      Strangers.release(app.out, runner.id, found.getProvisioner(), StopReason.PLACED_ELSEWHERE);
    } else if (runner.phase() == RunnerPhase.STOPPING) {
      Stops.insist(app, runner);
    }
  }

  static void forgetOffer(App app, Runner runner, String provisioner) {
    if (runner.phase() == RunnerPhase.PENDING && runner.isAt(provisioner)) {
      runner.state.setPlacement(null);
      app.fleet.update(runner);
    }
  }

  /** Goes on with a start that has had no answer, or no better offer. */
  static void press(App app, Runner runner) {
    if (runner.phase() == RunnerPhase.STARTING) {
      sendLaunch(app, runner);
    } else if (runner.state.getPlacement() == null) {
      askForOffers(app, runner);
    } else {
      launch(app, runner);
    }
  }

  static void becameReady(App app, Runner runner) {
    long took = app.now() - runner.state.getSince();
    long smoothed = app.state.getColdStartMillis();
    // A start that spans a gap in the log measures the gap.
    if (app.state.getResumedAt() <= runner.state.getSince() || smoothed < 0) {
      app.state.setColdStartMillis(smoothed < 0 ? took : (3 * smoothed + took) / 4);
      Policy policy = app.pipeline.policy();
      if (policy != null) {
        policy.runnerReady(app.now(), took);
      }
    }
    runner.enter(RunnerPhase.READY, app.now());
    app.deployment.startSucceeded(runner.state.getRevision());
    app.fleet.update(runner);
  }

  /** The capacity's place among the spec's choices, from 0. */
  static int rank(RunnerSpec spec, Placement placement) {
    if (spec.getTier() == Tier.PROTECTED && placement.getTier() != Tier.PROTECTED) {
      return UNSUITABLE;
    }
    return spec.getMachineTypes().isEmpty()
        ? 0
        : spec.getMachineTypes().indexOf(placement.getMachineType());
  }

  private static void askForOffers(App app, Runner runner) {
    int placed = app.fleet.starting.size() + app.fleet.ready.size();
    commanded(
        app,
        runner,
        new StartRunner(runner.id, specOf(app, runner), runner.state.getSince(), placed));
  }

  private static void launch(App app, Runner runner) {
    Totals totals = app.state.getTotals();
    totals.setStarts(totals.getStarts() + 1);
    if (!app.fleet.isOutdated(runner)) {
      app.deployment.setRoomMade(false);
    }
    runner.enter(RunnerPhase.STARTING, app.now());
    sendLaunch(app, runner);
  }

  private static void sendLaunch(App app, Runner runner) {
    commanded(
        app,
        runner,
        new LaunchRunner(
            runner.id,
            runner.state.getPlacement(),
            runner.state.getRevision(),
            specOf(app, runner),
            app.scaling().getGracePeriodMillis()));
  }

  private static void commanded(App app, Runner runner, Object command) {
    runner.state.setCommandedAt(app.now());
    app.fleet.update(runner);
    app.out.command(command);
  }

  /** Only the latest and the previous revision have unready runners. */
  private static RunnerSpec specOf(App app, Runner runner) {
    return Objects.requireNonNull(app.deployment.revision(runner.state.getRevision())).getSpec();
  }
}
