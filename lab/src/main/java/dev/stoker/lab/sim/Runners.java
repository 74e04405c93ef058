package dev.stoker.lab.sim;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.CancelAttempt;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.Command;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.HeldAttempt;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.Placement;
import dev.stoker.avro.Response;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.Tier;
import dev.stoker.avro.WorkerPhase;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Plays the provisioner and the workers. It decides nothing: it obeys the engine, and answers
 * through the agenda, never from inside one of the engine's calls.
 */
final class Runners {
  private static final String SIMULATED = "simulated";
  private static final Response OK = new Response(200, List.of(), ByteBuffer.allocate(0), null);

  private final Simulation setup;
  private final Agenda agenda;
  private final Meter meter;
  private final Outcomes outcomes;
  private final Consumer<Object> log;
  private final Map<String, Runner> runners = new HashMap<>();

  Runners(Simulation setup, Agenda agenda, Meter meter, Outcomes outcomes, Consumer<Object> log) {
    this.setup = setup;
    this.agenda = agenda;
    this.meter = meter;
    this.outcomes = outcomes;
    this.log = log;
  }

  void obey(Command command) {
    if (command.getBody() instanceof StartRunner start && setup.offers) {
      List<String> types = start.getSpec().getMachineTypes();
      String type = types.isEmpty() ? SIMULATED : types.get(0);
      var placement = new Placement(SIMULATED, SIMULATED, type, Tier.PROTECTED, List.of());
      agenda.after(0, () -> log.accept(new CapacityOffered(start.getRunner(), placement)));
    } else if (command.getBody() instanceof LaunchRunner launch) {
      runner(launch.getRunner()).launch();
    } else if (command.getBody() instanceof StopRunner stop && stop.getProvisioner() != null) {
      runner(stop.getRunner()).stop(stop.getProvisioner(), stop.getGracePeriodMillis());
    }
  }

  void obey(Assignment assignment) {
    if (assignment.getBody() instanceof RunAttempt run) {
      runner(assignment.getRunner()).run(run.getRequestId(), run.getAttempt());
    } else if (assignment.getBody() instanceof CancelAttempt cancel) {
      Runner runner = runner(assignment.getRunner());
      agenda.after(0, () -> runner.cancel(cancel.getRequestId(), cancel.getAttempt()));
    }
  }

  /** A restored engine may name runners that were launched before the simulation began. */
  private Runner runner(String id) {
    return runners.computeIfAbsent(id, Runner::new);
  }

  private record Attempt(String requestId, int request, int number, long began) {}

  private final class Runner {
    private final String id;
    private final Map<String, Attempt> held = new LinkedHashMap<>();
    private boolean launched;
    private long heartbeats;
    private @Nullable String stoppedAt;

    Runner(String id) {
      this.id = id;
    }

    void launch() {
      if (!launched) {
        launched = true;
        long coldStart = setup.coldStartMillis.applyAsLong(meter.launched(agenda.now()));
        agenda.after(coldStart, this::heartbeat);
      }
    }

    void run(String requestId, int number) {
      int request = outcomes.indexOf(requestId);
      Attempt present = held.get(requestId);
      if (request < 0 || (present != null && present.number == number)) {
        return;
      }
      var attempt = new Attempt(requestId, request, number, agenda.now());
      held.put(requestId, attempt);
      outcomes.started(request, agenda.now());
      loadChanged(held.size() == 1 ? 1 : 0, 1);
      agenda.after(
          setup.trace.durationMillis(request), () -> finish(attempt, AttemptOutcome.ANSWERED));
    }

    void cancel(String requestId, int number) {
      Attempt attempt = held.get(requestId);
      if (attempt != null && attempt.number == number) {
        finish(attempt, AttemptOutcome.CANCELLED);
      } else {
        log.accept(
            new AttemptFinished(
                id, requestId, number, AttemptOutcome.CANCELLED, null, null, 0L, 0L));
      }
    }

    void stop(String provisioner, long graceMillis) {
      if (stoppedAt != null) {
        return;
      }
      stoppedAt = provisioner;
      if (held.isEmpty()) {
        leave(provisioner);
      } else {
        agenda.after(
            graceMillis,
            () -> List.copyOf(held.values()).forEach(a -> finish(a, AttemptOutcome.CUT_OFF)));
      }
    }

    private void finish(Attempt attempt, AttemptOutcome outcome) {
      if (!held.remove(attempt.requestId, attempt)) {
        return;
      }
      loadChanged(held.isEmpty() ? -1 : 0, -1);
      if (stoppedAt != null && held.isEmpty()) {
        leave(stoppedAt);
      }
      boolean answered = outcome == AttemptOutcome.ANSWERED;
      long tokens = answered ? setup.trace.tokens(attempt.request) : 0;
      long took = agenda.now() - attempt.began;
      log.accept(
          new AttemptFinished(
              id,
              attempt.requestId,
              attempt.number,
              outcome,
              answered ? OK : null,
              null,
              took,
              tokens));
    }

    private void leave(String provisioner) {
      agenda.after(
          setup.stopMillis,
          () -> {
            runners.remove(id);
            if (launched) {
              meter.gone(agenda.now());
            }
            log.accept(new RunnerGone(id, provisioner, null, null, List.of()));
          });
    }

    private void loadChanged(int busyRunners, int requests) {
      meter.working(agenda.now(), busyRunners, requests);
      if (!setup.load.equals(LoadModel.NONE)) {
        agenda.after(0, this::heartbeat);
      }
    }

    private void heartbeat() {
      if (stoppedAt == null) {
        List<HeldAttempt> attempts =
            held.values().stream().map(a -> new HeldAttempt(a.requestId, a.number, 0L)).toList();
        long cpu = setup.load.millicores(held.size());
        long memory = setup.load.bytes(held.size());
        log.accept(
            new Heartbeat(id, ++heartbeats, WorkerPhase.READY, attempts, cpu, memory, false));
      }
    }
  }
}
