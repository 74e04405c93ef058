package dev.stoker.cli.bench;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.Command;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.Placement;
import dev.stoker.avro.Response;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.Tier;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.Tail;
import dev.stoker.kafka.TailBuilder;
import dev.stoker.schemas.Topic;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** A provisioner and workers without processes. They speak the real protocol and do no work. */
final class StandIns implements AutoCloseable {
  static final long HEARTBEAT_MILLIS = 2_000;

  /** Heartbeats carry figures of a realistic size, since their bytes are measured. */
  private static final long CPU_MILLICORES = 1_500;

  private static final long MEMORY_BYTES = 20L << 30;
  private static final Placement PLACEMENT =
      new Placement("gpu-host-001", "gpu-host-001", "H100", Tier.PROTECTED, List.of("0"));

  private final Rig rig;
  private final EventLog log;
  private final ScheduledExecutorService heart = Executors.newSingleThreadScheduledExecutor();
  private final Set<String> launched = ConcurrentHashMap.newKeySet();
  private final AtomicInteger stopped = new AtomicInteger();
  private final Random phases = new Random(1);

  private StandIns(Rig rig) {
    this.rig = rig;
    this.log = rig.add(EventLog.open(rig.cluster(), "stand-ins"));
  }

  static StandIns start(Rig rig) {
    StandIns standIns = rig.add(new StandIns(rig));
    rig.add(Tail.of(rig.cluster(), Topic.COMMANDS).open().follow(e -> standIns.obey(e.value())));
    return standIns;
  }

  /** Serves as one runner, over connections of its own as a worker has. */
  void serve(String runner, Consumer<RunAttempt> onArrival) {
    serve(Tail.of(rig.cluster(), Topic.ASSIGNMENTS).key(runner), onArrival);
  }

  /** Serves as every runner. */
  void serveAll() {
    serve(Tail.of(rig.cluster(), Topic.ASSIGNMENTS), attempt -> {});
  }

  private void serve(TailBuilder<Assignment> orders, Consumer<RunAttempt> onArrival) {
    EventLog reports = rig.add(EventLog.open(rig.cluster(), "stand-in"));
    Consumer<Tail.Entry<Assignment>> worker =
        entry -> {
          Assignment order = entry.value();
          if (order.getBody() instanceof RunAttempt run) {
            onArrival.accept(run);
            send(reports, order.getApp(), echo(order.getRunner(), run));
          }
        };
    rig.add(orders.uncommitted().open().follow(worker));
  }

  private static AttemptFinished echo(String runner, RunAttempt run) {
    var answer = new Response(200, List.of(), run.getPayload().getBody(), null);
    return new AttemptFinished(
        runner,
        run.getRequestId(),
        run.getAttempt(),
        AttemptOutcome.ANSWERED,
        answer,
        null,
        0L,
        0L);
  }

  private void obey(Command command) {
    if (command.getBody() instanceof StartRunner start) {
      send(log, command.getApp(), new CapacityOffered(start.getRunner(), PLACEMENT));
    } else if (command.getBody() instanceof LaunchRunner launch) {
      if (launched.add(launch.getRunner())) {
        beginHeartbeats(command.getApp(), launch.getRunner());
      }
    } else if (command.getBody() instanceof StopRunner stop
        && stop.getReason() != StopReason.PLACED_ELSEWHERE) {
      stopped.incrementAndGet();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Closing ends the heartbeats.
  private void beginHeartbeats(String app, String runner) {
    var sequence = new AtomicLong();
    Runnable beat =
        () ->
            send(
                log,
                app,
                new Heartbeat(
                    runner,
                    sequence.incrementAndGet(),
                    WorkerPhase.READY,
                    List.of(),
                    CPU_MILLICORES,
                    MEMORY_BYTES,
                    true));
    beat.run();
    // Spread out, as those of separate machines are.
    long phase = phases.nextLong(HEARTBEAT_MILLIS);
    heart.scheduleAtFixedRate(beat, phase, HEARTBEAT_MILLIS, TimeUnit.MILLISECONDS);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A lost event shows as a request or runner lost.
  private static void send(EventLog log, String app, Object body) {
    log.append(new Event(app, body));
  }

  void awaitRunners(int count) {
    Rig.await(count + " runners", () -> launched.size() >= count);
  }

  /** Fails if the controller has given up on any runner. */
  void verify() {
    if (stopped.get() > 0) {
      throw Rig.broken("the controller stopped " + stopped + " runners");
    }
  }

  @Override
  public void close() {
    heart.shutdownNow();
  }
}
