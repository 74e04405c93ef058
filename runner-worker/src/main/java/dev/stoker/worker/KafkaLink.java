package dev.stoker.worker;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.DataRange;
import dev.stoker.avro.Event;
import dev.stoker.avro.LogBatch;
import dev.stoker.kafka.ChunkStream;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.DataReader;
import dev.stoker.kafka.DataWriter;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.Position;
import dev.stoker.kafka.Publisher;
import dev.stoker.kafka.StreamId;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A worker's connection to Kafka, made while its server starts. Until then, writes fail. */
final class KafkaLink implements EventLog {
  private static final Logger LOG = LoggerFactory.getLogger(KafkaLink.class);
  private static final long RETRY_MILLIS = 1_000;

  private final Cluster cluster;
  private final WorkerSettings settings;
  private final DataReader reader;
  private volatile @Nullable Publisher publisher;

  KafkaLink(Cluster cluster, WorkerSettings settings) {
    this.cluster = cluster;
    this.settings = settings;
    this.reader = new DataReader(cluster);
  }

  /**
   * Tries until it succeeds. Nothing can be written before the assignments are being read, so the
   * engine cannot answer a heartbeat with an order that this worker would miss.
   */
  void connect(Consumer<Assignment> orders) {
    var opening =
        CompletableFuture.supplyAsync(
            () -> persist(this::openPublisher), task -> Threads.start("connect", task));
    Tail<Assignment> assignments = persist(this::openAssignments);
    publisher = opening.join();
    assignments.follow(entry -> orders.accept(entry.value()));
  }

  boolean isConnected() {
    return publisher != null;
  }

  @Override
  public CompletableFuture<Position> append(Event event) {
    return send(Topic.EVENTS, event);
  }

  CompletableFuture<Position> publish(ServerOutput.Batch batch) {
    return send(
        Topic.LOGS,
        new LogBatch(
            settings.app(), settings.runner(), batch.timeMillis(), batch.lines(), batch.dropped()));
  }

  /** What the caller sent: a large body, or WebSocket messages. */
  Inbox read(Attempt attempt, DataRange range) {
    return Inbox.open(reader, StreamId.toRunner(settings.app(), attempt.id().requestId()), range);
  }

  /** Begins the stream of what the server sends back. */
  Outflow write(Attempt attempt) {
    Attempt.Id id = attempt.id();
    ChunkStream stream =
        new DataWriter(Objects.requireNonNull(publisher))
            .open(StreamId.fromRunner(settings.app(), id.requestId(), id.number()));
    return new Outflow(stream);
  }

  private Publisher openPublisher() {
    return Publisher.open(cluster, settings.runner(), Topic.EVENTS, Topic.DATA, Topic.LOGS);
  }

  private Tail<Assignment> openAssignments() {
    return Tail.of(cluster, Topic.ASSIGNMENTS)
        .key(settings.runner())
        .uncommitted()
        .fromEnd()
        .open();
  }

  private <T extends SpecificRecord> CompletableFuture<Position> send(Topic<T> topic, T value) {
    Publisher connected = publisher;
    return connected == null
        ? CompletableFuture.failedFuture(new IllegalStateException("not yet connected to Kafka"))
        : connected.send(topic, value);
  }

  private static <T> T persist(Supplier<T> opening) {
    String lastProblem = "";
    while (true) {
      try {
        return opening.get();
      } catch (RuntimeException e) {
        if (!lastProblem.equals(e.getMessage())) {
          lastProblem = String.valueOf(e.getMessage());
          LOG.warn("{}; trying again", lastProblem);
        }
        Threads.pause(RETRY_MILLIS);
      }
    }
  }
}
