package dev.stoker.lab.whatif;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.Placement;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerView;
import dev.stoker.avro.ServerExited;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Tick;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.Engine;
import dev.stoker.engine.state.RequestState;
import dev.stoker.engine.state.RunnerState;
import dev.stoker.lab.log.StoredState;
import dev.stoker.lab.sim.Observer;
import dev.stoker.lab.whatif.RecordedRunners.Mishap;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;

/**
 * Plays what the simulator does not know of: the runners and requests that were there when the
 * recording began, and the recorded failures.
 */
final class Continuation implements Observer {
  private static final Response OK = new Response(200, List.of(), ByteBuffer.allocate(0), null);

  private final Recording recording;
  private final Tally tally;
  private final Map<String, Long> durations;
  private final Deque<Mishap> mishaps;
  private final Machines machines;

  /** This very tick says that the next mishap is due. */
  private final Object due = new Tick();

  private Scheduler scheduler = (millis, body) -> {};

  Continuation(Recording recording, Tally tally) {
    this.recording = recording;
    this.tally = tally;
    durations = recording.requests.inheritedDurations(recording.end());
    mishaps = new ArrayDeque<>(recording.runners.mishaps());
    machines = new Machines(recording.runners.ceilings(), this::at);
  }

  /**
   * The first state, with runners that are heard from as simulated ones are: only when they change.
   */
  List<StateEntry> state() {
    return StoredState.editRunners(
        recording.beginning.state(),
        runner -> {
          runner.setLeaseStamp(0);
          runner.setPaused(false);
          runner.setHeartbeat(runner.getPhase() == RunnerPhase.PENDING ? -1 : 0);
        });
  }

  @Override
  public void begin(Scheduler scheduler) {
    this.scheduler = scheduler;
    List<StateEntry> state = recording.beginning.state();
    Map<String, Long> readyAt = recording.runners.inheritedReadyAt(recording.end());
    StoredState.all(state, RunnerState.class).forEach(runner -> resume(runner, readyAt));
    for (RequestState request : StoredState.all(state, RequestState.class)) {
      if (request.getRunner() != null) {
        run(request.getRunner(), request.getId(), request.getAttempt(), request.getSince());
      }
    }
    awaitMishap();
    at(recording.end(), new Tick());
  }

  @Override
  public void assignment(Assignment assignment) {
    if (assignment.getBody() instanceof RunAttempt attempt) {
      run(
          assignment.getRunner(),
          attempt.getRequestId(),
          attempt.getAttempt(),
          assignment.getTime());
    }
  }

  @Override
  public void applied(Event event, long timestamp, Engine engine) {
    tally.applied(event, timestamp, engine);
    machines.applied(event.getBody(), timestamp);
    if (event.getBody() == due) {
      strike(mishaps.remove(), engine);
      awaitMishap();
    }
  }

  @Override
  public void decision(Decision decision) {
    tally.decision(decision);
  }

  @Override
  public void command(Command command) {
    tally.command(command);
    machines.command(command);
  }

  @Override
  public void result(Result result) {
    tally.result(result);
  }

  private void resume(RunnerState runner, Map<String, Long> readyAt) {
    String id = StoredState.runnerId(recording.beginning.app(), runner);
    long start = recording.start();
    if (runner.getPhase() == RunnerPhase.PENDING && runner.getPlacement() == null) {
      machines.ask(id, recording.firstConfig.getRunner().getMachineTypes());
      return;
    }
    machines.occupy(id);
    if (runner.getPhase() == RunnerPhase.STARTING) {
      var ready = new Heartbeat(id, 1L, WorkerPhase.READY, List.of(), 0L, 0L, false);
      at(readyAt.getOrDefault(id, start), ready);
    } else if (runner.getPhase() == RunnerPhase.STOPPING) {
      at(runner.getSince() + recording.runners.stopMillis(), gone(id, runner.getPlacement()));
    }
    runner
        .getAbandoned()
        .forEach(
            attempt ->
                at(
                    start,
                    new AttemptFinished(
                        id,
                        attempt.getRequestId(),
                        attempt.getAttempt(),
                        AttemptOutcome.CANCELLED,
                        null,
                        null,
                        0L,
                        0L)));
  }

  /** The simulator answers for the trace's own requests. The engine ignores a repeated report. */
  private void run(String runner, String requestId, int attempt, long since) {
    Long millis = durations.get(requestId);
    if (millis != null) {
      at(
          since + millis,
          new AttemptFinished(
              runner, requestId, attempt, AttemptOutcome.ANSWERED, OK, null, millis, 0L));
    }
  }

  /** The runner of the same name if it is in the same stage, or else the oldest that is. */
  private void strike(Mishap mishap, Engine engine) {
    RunnerPhase stage = mishap.starting() ? RunnerPhase.STARTING : RunnerPhase.READY;
    engine.view().getRunners().stream()
        .filter(runner -> runner.getPhase() == stage)
        .min(Comparator.comparing((RunnerView runner) -> !runner.getId().equals(mishap.runner())))
        .ifPresent(runner -> strike(mishap, runner));
  }

  private void strike(Mishap mishap, RunnerView runner) {
    String id = runner.getId();
    DrainRequested drain = mishap.drain();
    if (drain == null) {
      at(mishap.time(), new ServerExited(id, null, "it failed as recorded", List.of()));
      at(recording.runners.goneAt(mishap, recording.end()), gone(id, runner.getPlacement()));
    } else {
      at(mishap.time(), new DrainRequested(id, drain.getCause(), drain.getWithinMillis()));
    }
  }

  /** One at a time, so that two failures of one instant take two runners. */
  private void awaitMishap() {
    if (!mishaps.isEmpty()) {
      at(mishaps.element().time(), due);
    }
  }

  private static RunnerGone gone(String runner, Placement placement) {
    return new RunnerGone(runner, placement.getProvisioner(), null, null, List.of());
  }

  private void at(long time, Object body) {
    scheduler.eventAt(Math.max(0, time - recording.start()), body);
  }
}
