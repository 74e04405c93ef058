package dev.stoker.engine.world;

import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.CancelAttempt;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.HeldAttempt;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.OutputStarted;
import dev.stoker.avro.Response;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.ServerExited;
import dev.stoker.avro.Shutdown;
import dev.stoker.avro.WorkerPhase;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A runner as the worker's protocol describes it, with the ways one can fail. */
public final class Worker {
  private record Attempt(String request, int number) {}

  public final String id;
  public final LaunchRunner launch;
  public long cpuMillicores;
  public long memoryBytes;

  private final World world;
  private final Runnable onExit;
  private final Map<Attempt, Long> heldSince = new LinkedHashMap<>();
  private final Map<Attempt, AttemptFinished> finished = new HashMap<>();
  private WorkerPhase phase = WorkerPhase.STARTING;
  private long sequence;
  private boolean hung;
  private boolean crashed;
  private boolean alive = true;

  Worker(World world, LaunchRunner launch, Runnable onExit) {
    this.world = world;
    this.id = launch.getRunner();
    this.launch = launch;
    this.onExit = onExit;
    boolean broken =
        launch.getSpec().getCommand().contains(World.BROKEN) || world.startFails.getAsBoolean();
    later(broken ? 1000 : world.coldStartMillis, broken ? this::crash : this::becomeReady);
    later(Math.min(500, world.coldStartMillis), this::keepBeating);
  }

  /** The server dies and the worker says so. */
  public void crash() {
    if (alive && !hung) {
      crashed = true;
      enter(WorkerPhase.STOPPING);
      List.copyOf(heldSince.keySet())
          .forEach(attempt -> finish(attempt, AttemptOutcome.SERVER_FAILED));
      world.report(
          new ServerExited(
              id, 137, "the server exited with code 137", List.of("CUDA out of memory")));
      kill();
    }
  }

  /** Everything stops without a word, but the process stays. */
  public void hang() {
    hung = true;
  }

  public void kill() {
    if (alive) {
      alive = false;
      onExit.run();
    }
  }

  public void turnUnhealthy() {
    if (phase == WorkerPhase.READY) {
      enter(WorkerPhase.UNHEALTHY);
    }
  }

  public void terminate(long graceMillis) {
    if (!alive || hung || phase == WorkerPhase.STOPPING) {
      return;
    }
    enter(WorkerPhase.STOPPING);
    exitIfEmpty();
    later(
        graceMillis,
        () ->
            List.copyOf(heldSince.keySet())
                .forEach(attempt -> finish(attempt, AttemptOutcome.CUT_OFF)));
  }

  public boolean isAlive() {
    return alive;
  }

  public boolean isSound() {
    return alive && !hung;
  }

  boolean hasCrashed() {
    return crashed;
  }

  public int held() {
    return heldSince.size();
  }

  void receive(Object order, long sentAt) {
    if (!isSound()) {
      return;
    }
    if (order instanceof RunAttempt run) {
      run(new Attempt(run.getRequestId(), run.getAttempt()), sentAt);
    } else if (order instanceof CancelAttempt cancel) {
      cancel(new Attempt(cancel.getRequestId(), cancel.getAttempt()));
    } else {
      terminate(((Shutdown) order).getGracePeriodMillis());
    }
  }

  private void run(Attempt attempt, long sentAt) {
    if (finished.containsKey(attempt)) {
      world.report(finished.get(attempt));
    } else if (heldSince.containsKey(attempt)) {
      return;
    } else if (phase == WorkerPhase.STOPPING) {
      finish(attempt, AttemptOutcome.DECLINED);
    } else {
      Job job = world.job(attempt.request());
      heldSince.put(attempt, world.now());
      world.promise.executing(this, attempt.request(), sentAt);
      if (job.streams) {
        world.report(new OutputStarted(id, attempt.request(), attempt.number(), response(200)));
      }
      later(job.millis, () -> end(attempt, job));
    }
  }

  private void end(Attempt attempt, Job job) {
    if (heldSince.containsKey(attempt) && job.crashes) {
      crash();
    } else if (heldSince.containsKey(attempt)) {
      finish(attempt, AttemptOutcome.ANSWERED);
    }
  }

  private void cancel(Attempt attempt) {
    if (finished.containsKey(attempt)) {
      world.report(finished.get(attempt));
    } else if (!heldSince.containsKey(attempt) || !world.job(attempt.request()).ignoresCancel) {
      finish(attempt, AttemptOutcome.CANCELLED);
    }
  }

  private void finish(Attempt attempt, AttemptOutcome outcome) {
    Job job = world.job(attempt.request());
    boolean answered = outcome == AttemptOutcome.ANSWERED;
    AttemptFinished report =
        new AttemptFinished(
            id,
            attempt.request(),
            attempt.number(),
            outcome,
            answered ? response(job.status) : null,
            answered ? null : "the attempt ended: " + outcome,
            answered ? job.millis : 0,
            answered ? job.tokens : 0);
    heldSince.remove(attempt);
    finished.put(attempt, report);
    world.report(report);
    exitIfEmpty();
  }

  private void exitIfEmpty() {
    if (phase == WorkerPhase.STOPPING && heldSince.isEmpty()) {
      later(world.stopMillis, this::kill);
    }
  }

  private void becomeReady() {
    if (phase == WorkerPhase.STARTING) {
      enter(WorkerPhase.READY);
    }
  }

  private void enter(WorkerPhase next) {
    phase = next;
    beat();
  }

  private void keepBeating() {
    beat();
    later(2000, this::keepBeating);
  }

  private void beat() {
    if (isSound()) {
      List<HeldAttempt> held =
          heldSince.entrySet().stream().map(e -> progress(e.getKey(), e.getValue())).toList();
      world.report(new Heartbeat(id, sequence++, phase, held, cpuMillicores, memoryBytes, true));
    }
  }

  private HeldAttempt progress(Attempt attempt, long since) {
    Job job = world.job(attempt.request());
    long tokens = job.streams ? job.tokens * (world.now() - since) / Math.max(1, job.millis) : 0;
    return new HeldAttempt(attempt.request(), attempt.number(), tokens);
  }

  private void later(long millis, Runnable action) {
    world.timeline.after(
        millis,
        () -> {
          if (isSound()) {
            action.run();
          }
        });
  }

  private static Response response(int status) {
    return new Response(status, List.of(), ByteBuffer.allocate(0), null);
  }
}
