package dev.stoker.engine.runner;

import dev.stoker.avro.RunnerPhase;
import dev.stoker.engine.collect.Chain;
import dev.stoker.engine.collect.Lookup;
import dev.stoker.engine.config.Deployment;
import dev.stoker.engine.state.AppState;
import dev.stoker.engine.state.RunnerState;
import dev.stoker.engine.store.Changes;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.LongSupplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * An app's runners and the indexes over them. Every index follows from the runners' stored state,
 * and only this package changes them; the public sets, oldest runner first, are for reading.
 */
public final class Fleet {
  public final NavigableSet<Runner> all = runners();
  public final NavigableSet<Runner> pending = runners();
  public final NavigableSet<Runner> starting = runners();
  public final NavigableSet<Runner> ready = runners();
  public final NavigableSet<Runner> reclaimable = runners();

  // Those of the pending, starting and ready runners that run another revision than the current.
  public final NavigableSet<Runner> outdatedUnready = runners();
  public final NavigableSet<Runner> outdatedIdle = runners();
  public final NavigableSet<Runner> outdatedBusy = runners();

  public final Balancer balancer;
  public final RunnerTimers timers = new RunnerTimers();
  public final UsageMeter usage;

  private final AppState app;
  private final Deployment deployment;
  private final Changes changes;
  private final LongSupplier stamps;
  private final Lookup<Runner> byId = new Lookup<>();
  private final Chain<Runner> idleAfterServing = new Chain<>();
  private final Chain<Runner> idleUnused = new Chain<>();
  private final Chain<Runner> leases = new Chain<>();
  private int surging;
  private long cpuMillicores;
  private long memoryBytes;

  public Fleet(AppState app, Deployment deployment, Changes changes, LongSupplier stamps) {
    this.app = app;
    this.deployment = deployment;
    this.changes = changes;
    this.stamps = stamps;
    this.balancer = new Balancer(app, changes);
    this.usage = new UsageMeter(app.getUsage());
  }

  /** Takes back stored runners, which must already hold their requests. */
  public void restore(List<Runner> runners) {
    for (Runner runner : sorted(runners, RunnerState::getIdleStamp)) {
      if (isIdle(runner)) {
        idleChain(runner).append(runner.idle);
      }
    }
    for (Runner runner : sorted(runners, RunnerState::getLeaseStamp)) {
      if (runner.state.getLeaseStamp() > 0) {
        leases.append(runner.lease);
      }
    }
    for (Runner runner : sorted(runners, RunnerState::getSeat)) {
      add(runner);
      changes.restored(runner);
    }
  }

  public void add(Runner runner) {
    all.add(runner);
    byId.put(runner.id, runner);
    cpuMillicores += runner.state.getCpuMillicores();
    memoryBytes += runner.state.getMemoryBytes();
    update(runner);
  }

  public void update(Runner runner) {
    fileByPhase(runner, phaseSet(runner));
    runner.outdatedSet = move(runner, runner.outdatedSet, outdatedSet(runner));
    if (!isIdle(runner)) {
      runner.idle.leave();
    } else if (!runner.idle.isLinked()) {
      runner.state.setIdleSince(app.getNow());
      runner.state.setIdleStamp(stamps.getAsLong());
      idleChain(runner).append(runner.idle);
    }
    setSurging(runner, runner.state.getReplacedEarly());
    balancer.update(runner, deployment.scaling().getSlots());
    timers.update(runner, deployment.scaling());
    usage.update(runner);
    changes.changed(runner);
  }

  /** Files every runner again, after a change of settings or revision. */
  public void updateAll() {
    all.forEach(this::update);
  }

  public void remove(Runner runner) {
    measured(runner, 0, 0);
    fileByPhase(runner, null);
    runner.outdatedSet = move(runner, runner.outdatedSet, null);
    runner.idle.leave();
    runner.lease.leave();
    setSurging(runner, false);
    timers.set(runner, Long.MAX_VALUE);
    usage.remove(runner);
    all.remove(runner);
    byId.remove(runner.id);
    changes.removed(runner);
  }

  public void renewLease(Runner runner) {
    runner.state.setLeaseStamp(stamps.getAsLong());
    leases.append(runner.lease);
  }

  public void endLease(Runner runner) {
    runner.state.setLeaseStamp(0);
    runner.lease.leave();
  }

  public void measured(Runner runner, long cpu, long memory) {
    cpuMillicores += cpu - runner.state.getCpuMillicores();
    memoryBytes += memory - runner.state.getMemoryBytes();
    runner.state.setCpuMillicores(cpu);
    runner.state.setMemoryBytes(memory);
  }

  public @Nullable Runner get(String id) {
    return byId.get(id);
  }

  public @Nullable Runner longestSilent() {
    return leases.first();
  }

  public @Nullable Runner longestIdleAfterServing() {
    return idleAfterServing.first();
  }

  public @Nullable Runner longestIdleUnused() {
    return idleUnused.first();
  }

  /** Runners that serve or soon will. */
  public int active() {
    return unready() + ready.size();
  }

  public int unready() {
    return pending.size() + starting.size();
  }

  /** Runners that are draining or stopping. */
  public int leaving() {
    return all.size() - active();
  }

  public int outdated() {
    return outdatedUnready.size() + outdatedIdle.size() + outdatedBusy.size();
  }

  public int currentUnready() {
    return unready() - outdatedUnready.size();
  }

  public int currentReady() {
    return ready.size() - outdatedIdle.size() - outdatedBusy.size();
  }

  /** Runners whose replacements may use the surge. */
  public int beingReplaced() {
    return surging + outdated();
  }

  public boolean isOutdated(Runner runner) {
    return runner.state.getRevision() != deployment.current().getNumber();
  }

  public long cpuMillicores() {
    return cpuMillicores;
  }

  public long memoryBytes() {
    return memoryBytes;
  }

  // Sets are told apart by identity: two that hold the same runners are still different indexes.
  @SuppressWarnings("ReferenceEquality")
  private void fileByPhase(Runner runner, @Nullable NavigableSet<Runner> to) {
    if (runner.phaseSet == ready && to != ready) {
      balancer.unseat(runner);
    } else if (runner.phaseSet != ready && to == ready) {
      balancer.seat(runner);
    }
    runner.phaseSet = move(runner, runner.phaseSet, to);
  }

  @SuppressWarnings("ReferenceEquality")
  private static @Nullable NavigableSet<Runner> move(
      Runner runner, @Nullable NavigableSet<Runner> from, @Nullable NavigableSet<Runner> to) {
    if (from != to && from != null) {
      from.remove(runner);
    }
    if (from != to && to != null) {
      to.add(runner);
    }
    return to;
  }

  private @Nullable NavigableSet<Runner> phaseSet(Runner runner) {
    return switch (runner.phase()) {
      case PENDING -> pending;
      case STARTING -> starting;
      case READY -> ready;
      case DRAINING, STOPPING -> runner.isReclaimable() && !isOutdated(runner) ? reclaimable : null;
    };
  }

  private @Nullable NavigableSet<Runner> outdatedSet(Runner runner) {
    if (!isOutdated(runner)) {
      return null;
    }
    return switch (runner.phase()) {
      case PENDING, STARTING -> outdatedUnready;
      case READY -> runner.running.isEmpty() ? outdatedIdle : outdatedBusy;
      case DRAINING, STOPPING -> null;
    };
  }

  private void setSurging(Runner runner, boolean isSurging) {
    surging += Boolean.compare(isSurging, runner.surging);
    runner.surging = isSurging;
  }

  private Chain<Runner> idleChain(Runner runner) {
    return runner.state.getServed() == 0 ? idleUnused : idleAfterServing;
  }

  private static boolean isIdle(Runner runner) {
    return runner.phase() == RunnerPhase.READY && runner.held() == 0;
  }

  private static List<Runner> sorted(List<Runner> runners, ToLongFunction<RunnerState> key) {
    return runners.stream()
        .sorted(Comparator.comparingLong(r -> key.applyAsLong(r.state)))
        .toList();
  }

  private static NavigableSet<Runner> runners() {
    return new TreeSet<>(Runner.OLDEST_FIRST);
  }
}
