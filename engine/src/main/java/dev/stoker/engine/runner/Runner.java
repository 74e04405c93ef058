package dev.stoker.engine.runner;

import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.StopReason;
import dev.stoker.engine.collect.Chain;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.state.RunnerState;
import dev.stoker.engine.store.Entity;
import dev.stoker.engine.store.StateCodec;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.NavigableSet;
import org.jspecify.annotations.Nullable;

/** One runner. After changing it, call {@link Fleet#update}. */
public final class Runner extends Entity {
  public static final String KEY_PREFIX = "runner/";

  static final Comparator<Runner> OLDEST_FIRST = (a, b) -> Long.compare(a.number, b.number);

  public final String id;
  public final long number;
  public final RunnerState state;
  public final Chain<OpenRequest> running = new Chain<>();

  // Where the fleet's indexes have it now.
  final Chain.Link<Runner> idle = new Chain.Link<>(this);
  final Chain.Link<Runner> lease = new Chain.Link<>(this);
  @Nullable NavigableSet<Runner> phaseSet;
  @Nullable NavigableSet<Runner> outdatedSet;
  UsageMeter.@Nullable Tally tally;
  boolean free;
  boolean surging;
  long dueAt = Long.MAX_VALUE;

  private int suspects;

  public Runner(String app, RunnerState state) {
    this.id = app + "-" + state.getNumber();
    this.number = state.getNumber();
    this.state = state;
    state.setAbandoned(new ArrayList<>(state.getAbandoned()));
    state.setHints(new ArrayList<>(state.getHints()));
  }

  public static Runner pending(String app, long number, int revision, long now) {
    RunnerState state = new RunnerState();
    state.setNumber(number);
    state.setRevision(revision);
    state.setPhase(RunnerPhase.PENDING);
    state.setSince(now);
    state.setHeartbeat(-1);
    state.setStopBy(Long.MAX_VALUE);
    state.setAbandoned(new ArrayList<>());
    state.setHints(new ArrayList<>());
    return new Runner(app, state);
  }

  public void take(OpenRequest request) {
    running.append(request.side);
    suspects += request.isSuspect() ? 1 : 0;
  }

  public void release(OpenRequest request) {
    request.side.leave();
    suspects -= request.isSuspect() ? 1 : 0;
  }

  public void enter(RunnerPhase phase, long now) {
    state.setPhase(phase);
    state.setSince(now);
  }

  public RunnerPhase phase() {
    return state.getPhase();
  }

  /** Slots in use. An abandoned attempt keeps its slot until the runner confirms it has let go. */
  public int held() {
    return running.size() + state.getAbandoned().size();
  }

  public boolean isUnready() {
    return phase() == RunnerPhase.PENDING || phase() == RunnerPhase.STARTING;
  }

  /** Whether it drains only for want of demand, and so may be taken back. */
  public boolean isReclaimable() {
    StopReason reason = state.getStopReason();
    return phase() == RunnerPhase.DRAINING
        && (reason == StopReason.SCALED_DOWN || reason == StopReason.ABOVE_MAXIMUM);
  }

  public boolean isAt(String provisioner) {
    return state.getPlacement() != null
        && state.getPlacement().getProvisioner().equals(provisioner);
  }

  boolean accepts(OpenRequest request) {
    return free && (suspects == 0 || !request.isSuspect());
  }

  @Override
  public String key() {
    return KEY_PREFIX + number;
  }

  @Override
  public ByteBuffer encode() {
    return StateCodec.encode(RunnerState.getEncoder(), state);
  }
}
