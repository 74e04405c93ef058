package dev.stoker.lab.report;

import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.Engine;
import dev.stoker.engine.state.AppState;
import dev.stoker.engine.state.RequestState;
import dev.stoker.engine.state.RunnerState;
import dev.stoker.lab.log.StoredState;
import dev.stoker.lab.report.Buckets.Level;
import dev.stoker.lab.sim.Observer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Watches a run, real or simulated, and keeps what its charts need in bounded memory. */
public final class Timeline implements Observer {
  private final Set<String> queued = new HashSet<>();
  private final Set<String> running = new HashSet<>();

  /** With each its provisioner: one whose offer was not taken also reports the runner gone. */
  private final Map<String, String> billed = new HashMap<>();

  private final Set<String> starting = new HashSet<>();
  private final Set<String> ready = new HashSet<>();
  private final int[] levels = new int[Level.values().length];
  private @Nullable Buckets buckets;
  private int wanted;

  /** For a run that begins with its first event. */
  public Timeline() {}

  /** For a run that begins in the middle of a log. */
  public Timeline(String app, long start, List<StateEntry> state) {
    StoredState.all(state, AppState.class).forEach(each -> wanted = each.getWanted());
    for (RequestState request : StoredState.all(state, RequestState.class)) {
      (request.getRunner() == null ? queued : running).add(request.getId());
    }
    for (RunnerState runner : StoredState.all(state, RunnerState.class)) {
      String id = StoredState.runnerId(app, runner);
      if (runner.getPhase() != RunnerPhase.PENDING) {
        billed.put(id, runner.getPlacement().getProvisioner());
      }
      if (runner.getPhase() == RunnerPhase.STARTING) {
        starting.add(id);
      } else if (runner.getPhase() == RunnerPhase.READY
          || runner.getPhase() == RunnerPhase.DRAINING) {
        ready.add(id);
      }
    }
    mark(start);
  }

  /** Whether the result tells of a request's first start, which ends its wait. */
  public static boolean isFirstStart(Result result) {
    return result.getStatus() == RequestStatus.RUNNING
        && result.getAttempt() == 1
        && result.getResponse() == null;
  }

  @Override
  public void decision(Decision decision) {
    wanted = decision.getTo();
  }

  @Override
  public void command(Command command) {
    if (command.getBody() instanceof LaunchRunner launch
        && !billed.containsKey(launch.getRunner())) {
      billed.put(launch.getRunner(), launch.getPlacement().getProvisioner());
      starting.add(launch.getRunner());
      buckets(command.getTime()).started(command.getTime());
    } else if (command.getBody() instanceof StopRunner stop
        && Objects.equals(stop.getProvisioner(), billed.get(stop.getRunner()))) {
      starting.remove(stop.getRunner());
      ready.remove(stop.getRunner());
    }
  }

  @Override
  public void result(Result result) {
    String id = result.getRequestId();
    long time = result.getTime();
    queued.remove(id);
    running.remove(id);
    switch (result.getStatus()) {
      case QUEUED -> queued.add(id);
      case RUNNING -> running.add(id);
      case COMPLETED -> buckets(time).processed(time, result.getDurationMillis());
      default -> {}
    }
    if (isFirstStart(result)) {
      buckets(time).waited(time, time - result.getSubmittedAt());
    }
  }

  @Override
  public void applied(Event event, long timestamp, Engine engine) {
    if (event.getBody() instanceof Heartbeat heartbeat
        && heartbeat.getPhase() == WorkerPhase.READY
        && starting.remove(heartbeat.getRunner())) {
      ready.add(heartbeat.getRunner());
    } else if (event.getBody() instanceof RunnerGone gone
        && billed.remove(gone.getRunner(), gone.getProvisioner())) {
      starting.remove(gone.getRunner());
      ready.remove(gone.getRunner());
    }
    mark(timestamp);
  }

  /** The buckets, filled up to a length of time after the start. */
  Buckets finish(long lengthMillis) {
    Buckets all = buckets(0);
    mark(all.start() + lengthMillis);
    return all;
  }

  @SuppressWarnings("EnumOrdinal") // Ordinals index arrays in memory and are never stored.
  private void mark(long time) {
    levels[Level.IN_FLIGHT.ordinal()] = queued.size() + running.size();
    levels[Level.QUEUED.ordinal()] = queued.size();
    levels[Level.WANTED.ordinal()] = wanted;
    levels[Level.READY.ordinal()] = ready.size();
    levels[Level.BILLED.ordinal()] = billed.size();
    buckets(time).levels(time, levels);
  }

  private Buckets buckets(long time) {
    if (buckets == null) {
      buckets = new Buckets(time);
    }
    return buckets;
  }
}
