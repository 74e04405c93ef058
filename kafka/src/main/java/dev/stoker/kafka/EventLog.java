package dev.stoker.kafka;

import dev.stoker.avro.Event;
import dev.stoker.schemas.Topic;
import java.util.concurrent.CompletableFuture;

/** Appends to the apps' logs, with the guarantees of a {@link Publisher}. */
@FunctionalInterface
public interface EventLog extends AutoCloseable {
  /** Completes once Kafka has the event, with its offset and its time in the log. */
  CompletableFuture<Position> append(Event event);

  @Override
  default void close() {}

  /** A log on a producer of its own. */
  static EventLog open(Cluster cluster, String clientName) {
    Publisher publisher = Publisher.open(cluster, clientName, Topic.EVENTS);
    return new EventLog() {
      @Override
      public CompletableFuture<Position> append(Event event) {
        return publisher.send(Topic.EVENTS, event);
      }

      @Override
      public void close() {
        publisher.close();
      }
    };
  }
}
