package dev.stoker.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.header.Header;

/**
 * One idempotent producer. Records with the same topic and key keep the order of the calls. Sending
 * never blocks or throws: a full buffer, or two minutes without Kafka, fails the future. Futures
 * complete on the producer's thread, which their callbacks must not hold up.
 */
public final class Publisher implements AutoCloseable {
  private static final Duration OPEN_TIMEOUT = Duration.ofSeconds(20);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);

  /** A topic just created takes a moment to reach every broker. */
  private static final Duration NEW_TOPIC_DELAY = Duration.ofSeconds(3);

  private final Cluster cluster;
  private final Producer<byte[], byte[]> producer;

  private Publisher(Cluster cluster, Producer<byte[], byte[]> producer) {
    this.cluster = cluster;
    this.producer = producer;
  }

  /** Connects, and waits until it can write to these topics, which are the only ones it may. */
  public static Publisher open(Cluster cluster, String clientName, Topic<?>... topics) {
    cluster.checkReachable();
    Map<String, Object> config = new HashMap<>();
    config.put("linger.ms", "0");
    config.put("max.block.ms", "0");
    config.put("buffer.memory", String.valueOf(64 << 20));
    config.put("max.request.size", String.valueOf(16 << 20));
    // A producer that may not block must never forget its topics, when idle or in an outage.
    config.put("metadata.max.idle.ms", String.valueOf(Duration.ofDays(36_500).toMillis()));
    config.put("metadata.recovery.strategy", "none");
    var publisher = new Publisher(cluster, cluster.producer(clientName, config));
    try {
      for (Topic<?> topic : topics) {
        cluster.registry().idOf(topic);
        publisher.awaitMetadata(topic);
      }
    } catch (RuntimeException e) {
      publisher.producer.close(Duration.ZERO);
      throw e;
    }
    return publisher;
  }

  private void awaitMetadata(Topic<?> topic) {
    long start = System.nanoTime();
    while (true) {
      try {
        producer.partitionsFor(cluster.name(topic));
        return;
      } catch (TimeoutException notYet) {
        long waited = System.nanoTime() - start;
        if (notYet.getCause() instanceof UnknownTopicOrPartitionException
            && waited > NEW_TOPIC_DELAY.toNanos()) {
          throw cluster.missing(topic);
        }
        if (waited > OPEN_TIMEOUT.toNanos()) {
          throw cluster.explain(notYet);
        }
        LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
      } catch (KafkaException e) {
        throw cluster.explain(e);
      }
    }
  }

  /** Completes once every in-sync replica has the record. */
  public <T extends SpecificRecord> CompletableFuture<Position> send(Topic<T> topic, T value) {
    return send(topic, value, List.of());
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback gets the same outcome.
  <T extends SpecificRecord> CompletableFuture<Position> send(
      Topic<T> topic, T value, List<Header> headers) {
    var written = new CompletableFuture<Position>();
    try {
      byte[] key = topic.key(value).getBytes(UTF_8);
      byte[] bytes = cluster.format(topic).encode(value);
      producer.send(
          new ProducerRecord<>(cluster.name(topic), null, key, bytes, headers),
          (at, error) -> {
            if (error == null) {
              written.complete(new Position(at.partition(), at.offset(), at.timestamp()));
            } else {
              written.completeExceptionally(error);
            }
          });
    } catch (RuntimeException e) {
      written.completeExceptionally(e);
    }
    return written;
  }

  /** Waits up to five seconds for what is unsent. */
  @Override
  public void close() {
    producer.close(CLOSE_TIMEOUT);
  }
}
