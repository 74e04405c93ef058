package dev.stoker.cli.runners;

import static dev.stoker.cli.harness.Product.eventually;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.CancelAttempt;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.OutputStarted;
import dev.stoker.avro.Payload;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.Shutdown;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.cli.testserver.TestServer;
import dev.stoker.kafka.Follower;
import dev.stoker.kafka.Publisher;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import dev.stoker.worker.WorkerJvm;
import dev.stoker.worker.WorkerSettings;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;

/** A real worker on a real broker, for which the test stands in as the engine. */
final class DrivenWorker implements AutoCloseable {
  final String app;
  final String runner;
  final Journal journal;
  Child process;

  private final Product product;
  private final Publisher publisher;
  private final Follower follower;
  private final List<Object> events = new CopyOnWriteArrayList<>();

  DrivenWorker(Product product, Publisher publisher, String app) {
    this.product = product;
    this.publisher = publisher;
    this.app = app;
    runner = app + "-1";
    journal = new Journal(product.directory().resolve(app));
    Tail<Event> log = Tail.of(product.cluster(), Topic.EVENTS).key(app).open();
    follower = log.follow(entry -> events.add(entry.value().getBody()));
  }

  List<String> server(String... flags) {
    List<String> command = new ArrayList<>(TestServer.command(flags));
    command.add("--journal=" + journal.directory());
    return command;
  }

  /** Starts the worker as a provisioner would, with these variables beside the usual ones. */
  DrivenWorker launch(List<String> server, Map<String, String> variables) {
    var settings =
        new WorkerSettings(
            app, runner, 1, server, null, 0, "/health", null, List.of(), 60_000, 300_000);
    Map<String, String> environment = settings.toEnvironment();
    environment.putAll(variables);
    List<String> command = new ArrayList<>(List.of("env"));
    environment.forEach((name, value) -> command.add(name + "=" + value));
    command.addAll(WorkerJvm.localCommand());
    process = product.program(app, command);
    return this;
  }

  DrivenWorker ready(String... serverFlags) {
    return launch(server(serverFlags), Map.of()).awaitPhase(WorkerPhase.READY);
  }

  DrivenWorker awaitPhase(WorkerPhase phase) {
    await(Heartbeat.class, beat -> beat.getPhase() == phase);
    return this;
  }

  static Payload post(String path) {
    return new Payload("POST", path, List.of(), ByteBuffer.allocate(0), null);
  }

  void assign(String id, RequestKind kind, Payload payload) {
    order(new RunAttempt(id, 1, kind, payload));
  }

  AttemptFinished call(String id, Payload payload) {
    assign(id, RequestKind.CALL, payload);
    return outcome(id);
  }

  /** Assigns a request that waits at the gate of its own name, and returns once it is there. */
  void hold(String id, RequestKind kind, String options) {
    assign(id, kind, post("/?tag=" + id + "&gate=" + id + "&" + options));
    awaitJournal("begin", id);
  }

  void cancel(String id) {
    order(new CancelAttempt(id, 1));
  }

  void shutDown(Duration grace) {
    order(new Shutdown(StopReason.SCALED_DOWN, grace.toMillis()));
  }

  AttemptFinished outcome(String id) {
    return await(AttemptFinished.class, finished -> finished.getRequestId().equals(id));
  }

  OutputStarted output(String id) {
    return await(OutputStarted.class, started -> started.getRequestId().equals(id));
  }

  /** The first heartbeat that was certainly made after this call. */
  Heartbeat laterHeartbeat() {
    long latest =
        events(Heartbeat.class).stream().mapToLong(Heartbeat::getSequence).max().orElse(0);
    return await(Heartbeat.class, beat -> beat.getSequence() > latest + 1);
  }

  void awaitJournal(String what, String detail) {
    eventually(what + " " + detail).until(() -> !journal.entries(what, detail).isEmpty());
  }

  <T> T await(Class<T> type, Predicate<T> test) {
    return eventually(type.getSimpleName() + " from " + process)
        .pollInterval(Duration.ofMillis(20))
        .until(() -> events(type).stream().filter(test).findFirst(), Optional::isPresent)
        .orElseThrow();
  }

  <T> List<T> events(Class<T> type) {
    return events.stream().filter(type::isInstance).map(type::cast).toList();
  }

  /** The server's processes that still run. An orphan that nobody reaps has lost its command. */
  List<Long> survivors() {
    return journal.entries().stream()
        .map(entry -> entry.what().equals("child") ? Long.parseLong(entry.detail()) : entry.pid())
        .filter(pid -> ProcessHandle.of(pid).flatMap(each -> each.info().command()).isPresent())
        .distinct()
        .toList();
  }

  private void order(Object body) {
    publisher.send(Topic.ASSIGNMENTS, new Assignment(app, runner, 0L, 0L, body)).join();
  }

  @Override
  public void close() {
    follower.close();
    process.kill();
    survivors().forEach(pid -> ProcessHandle.of(pid).ifPresent(ProcessHandle::destroyForcibly));
  }
}
