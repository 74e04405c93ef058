package dev.stoker.worker;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.CancelAttempt;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.ServerExited;
import dev.stoker.avro.Shutdown;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.kafka.Cluster;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One runner's life as its worker leads it: launch, serve, shut down. */
final class Worker {
  private static final Logger LOG = LoggerFactory.getLogger(Worker.class);
  private static final long HEARTBEAT_MILLIS = 2_000;
  private static final long LOG_BATCH_MILLIS = 1_000;

  /** How long answers that the server gave just before its end may take to reach Kafka. */
  private static final long LAST_ANSWERS_MILLIS = 2_000;

  private static final long LAST_REPORTS_MILLIS = 3_000;

  /** A failure is worth more patience: the worker may not even have connected yet. */
  private static final long FAILURE_REPORT_MILLIS = 30_000;

  private final WorkerSettings settings;
  private final KafkaLink kafka;
  private final Ledger ledger;
  private final ServerOutput output = new ServerOutput(new Secrets(System.getenv()), System.out);
  private final CompletableFuture<Stop> stop;
  private final CompletableFuture<Stop> ordered = new CompletableFuture<>();
  private volatile CompletableFuture<?> lastLogBatch = CompletableFuture.completedFuture(true);

  /** Completing {@code stop} begins the shutdown sequence; the worker does so itself too. */
  Worker(WorkerSettings settings, Cluster cluster, CompletableFuture<Stop> stop) {
    this.settings = settings;
    this.stop = stop;
    kafka = new KafkaLink(cluster, settings);
    ledger = new Ledger(settings.app(), settings.runner(), kafka);
  }

  /** Returns the exit status once nothing is left of the server. */
  int run() {
    Server server;
    try {
      server =
          settings.attaches()
              ? new AttachedServer(settings.port())
              : new LaunchedServer(settings, output, this::serverExited);
    } catch (IOException e) {
      return failLaunch(String.valueOf(e.getMessage()));
    }
    try {
      return serve(server);
    } finally {
      server.kill();
    }
  }

  private int failLaunch(String cause) {
    ledger.enter(WorkerPhase.STOPPING);
    reportFailure(null, cause);
    Threads.start(
        "heartbeat",
        () -> {
          kafka.connect(order -> {});
          ledger.beat(new ProcessTree.Usage(0, 0));
        });
    flush(FAILURE_REPORT_MILLIS);
    return Stop.SERVER_FAILED;
  }

  private int serve(Server server) {
    var courier = new Courier(server, kafka, ledger);
    var health = new HealthWatch(settings, server, ledger);
    Threads.start("kafka", () -> keepInTouch(server, courier));
    Threads.start("health", health);
    Threads.start("upkeep", this::upkeep);
    Stop why = stop.join();
    Optional<String> complaint = health.complaint();
    shutDown(server, why);
    if (why.status() == Stop.SERVER_FAILED) {
      reportFailure(server.exitCode().orElseThrow(), why.cause());
      flush(FAILURE_REPORT_MILLIS);
    } else {
      complaint.ifPresent(this::reportComplaint);
      flush(LAST_REPORTS_MILLIS);
    }
    return why.status();
  }

  private void keepInTouch(Server server, Courier courier) {
    kafka.connect(order -> obey(order, courier));
    while (true) {
      ledger.beat(server.tree().sample());
      Threads.pause(HEARTBEAT_MILLIS);
      // An idle connection would otherwise hold a thread in the server for good.
      server.port().closeIdle();
    }
  }

  private void upkeep() {
    while (true) {
      Threads.pause(LOG_BATCH_MILLIS);
      if (lastLogBatch.isDone()) {
        publishOutput();
      }
      long limit = settings.kafkaTimeoutMillis();
      if (ledger.millisWithoutKafka() > limit + HEARTBEAT_MILLIS) {
        String cause = "Kafka has taken nothing for " + limit / 1_000 + " s";
        stop.complete(Stop.unordered(Stop.KAFKA_LOST, cause, settings));
      }
    }
  }

  private void obey(Assignment order, Courier courier) {
    if (order.getBody() instanceof RunAttempt run) {
      ledger.admit(run, order.getLogOffset()).ifPresent(courier::start);
    } else if (order.getBody() instanceof CancelAttempt cancel) {
      var id = new Attempt.Id(cancel.getRequestId(), cancel.getAttempt());
      ledger.toCancel(id, order.getLogOffset()).ifPresent(Attempt::cancel);
    } else if (order.getBody() instanceof Shutdown shutdown) {
      // Here rather than in shutDown, so that the very next assignment is declined.
      ordered.complete(Stop.ordered(shutdown));
      stop.complete(ordered.join());
      ledger.enter(WorkerPhase.STOPPING);
    }
  }

  private void serverExited(int code) {
    stop.complete(Stop.serverFailed(Stop.describeExit(code)));
  }

  private void shutDown(Server server, Stop why) {
    ledger.enter(WorkerPhase.STOPPING);
    if (why.status() != Stop.SERVER_FAILED) {
      // The engine's order may come just after the provisioner's signal, and has the latest grace.
      LongSupplier deadline = () -> ordered.getNow(why).killAtMillis();
      note("stopping: " + why.cause());
      server.port().closeIdle();
      server.terminate();
      Threads.waitUntil(deadline, ledger::isIdle);
      server.port().closeIdle();
      server.awaitEnd(deadline);
      ledger.held().forEach(Attempt::markCutOff);
    }
    server.kill();
    server.port().close();
    Threads.waitAtMost(LAST_ANSWERS_MILLIS, ledger::isIdle);
    Outcome lost =
        why.status() == Stop.SERVER_FAILED
            ? Outcome.failed(AttemptOutcome.SERVER_FAILED, why.cause())
            : Outcome.CUT_OFF;
    ledger.held().forEach(attempt -> ledger.finish(attempt, lost));
  }

  private void reportFailure(@Nullable Integer exitCode, String cause) {
    ledger.serverExited(new ServerExited(settings.runner(), exitCode, cause, output.tail()));
    note(cause);
  }

  /** If the engine blames this runner, {@code status} then shows what its server last said. */
  private void reportComplaint(String complaint) {
    List<String> tail = new ArrayList<>(output.tail());
    tail.add("stoker: " + complaint);
    ledger.serverExited(new ServerExited(settings.runner(), null, complaint, tail));
    note(complaint);
  }

  /** Tells both whoever reads the runner's own output and {@code stoker logs}. */
  private void note(String text) {
    LOG.info("{}", text);
    output.note(text);
  }

  private void publishOutput() {
    if (kafka.isConnected()) {
      output.takeBatch().ifPresent(batch -> lastLogBatch = kafka.publish(batch));
    }
  }

  private void flush(long patienceMillis) {
    long patience = Math.min(patienceMillis, settings.kafkaTimeoutMillis());
    boolean told = Threads.waitAtMost(patience, ledger::isSettled);
    publishOutput();
    if (!told || !Threads.waitAtMost(LAST_REPORTS_MILLIS, lastLogBatch::isDone)) {
      LOG.warn("leaving before Kafka has taken the last reports");
    }
  }
}
