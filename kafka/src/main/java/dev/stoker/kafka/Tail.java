package dev.stoker.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.schemas.BadRecordException;
import dev.stoker.schemas.RegistryUnavailableException;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.WireFormat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads a topic outside any consumer group. It skips unreadable records, and waits out a broker's
 * or the registry's outage. For one thread, but for {@link #wakeup}.
 *
 * <pre>{@code
 * try (var tail = Tail.of(cluster, Topic.DECISIONS).key(app).open()) {
 *   tail.readToEnd(entry -> print(entry.value()));
 * }
 * }</pre>
 */
public final class Tail<T extends SpecificRecord> implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Tail.class);
  private static final Duration STALL_LIMIT = Duration.ofSeconds(30);
  private static final Duration REGISTRY_RETRY = Duration.ofMillis(500);

  /** A record. The timestamp is in epoch milliseconds. */
  public record Entry<T>(int partition, long offset, long timestamp, T value) {}

  private final Cluster cluster;
  private final Topic<T> topic;
  private final WireFormat<T> format;
  private final Consumer<byte[], byte[]> consumer;
  private final byte @Nullable [] key;

  /** The partitions not yet read to where they ended on opening. */
  private final Map<TopicPartition, Long> ends;

  private @Nullable RegistryUnavailableException outage;
  private long skipped;

  Tail(
      Cluster cluster,
      Topic<T> topic,
      Consumer<byte[], byte[]> consumer,
      byte @Nullable [] key,
      Map<TopicPartition, Long> ends) {
    this.cluster = cluster;
    this.topic = topic;
    this.format = cluster.format(topic);
    this.consumer = consumer;
    this.key = key;
    this.ends = new HashMap<>(ends);
    dropReachedEnds();
  }

  /** By default: all partitions, committed records only, from the start. */
  public static <T extends SpecificRecord> TailBuilder<T> of(Cluster cluster, Topic<T> topic) {
    return new TailBuilder<>(cluster, topic);
  }

  /** The next records, in order within each partition; none if the wait ends or is woken first. */
  public List<Entry<T>> poll(Duration wait) {
    List<Entry<T>> entries = new ArrayList<>();
    try {
      ConsumerRecords<byte[], byte[]> records = consumer.poll(wait);
      for (TopicPartition partition : records.partitions()) {
        decode(partition, records.records(partition), entries);
      }
      dropReachedEnds();
    } catch (WakeupException woken) {
      return entries;
    } catch (KafkaException e) {
      throw cluster.explain(e);
    }
    return entries;
  }

  private void decode(
      TopicPartition partition, List<ConsumerRecord<byte[], byte[]>> records, List<Entry<T>> into) {
    for (ConsumerRecord<byte[], byte[]> record : records) {
      if (key != null && !Arrays.equals(key, record.key())) {
        continue;
      }
      try {
        T value = format.decode(record.value());
        if (key != null && !Arrays.equals(key, topic.key(value).getBytes(UTF_8))) {
          throw new BadRecordException("its key does not match its value");
        }
        into.add(new Entry<>(record.partition(), record.offset(), record.timestamp(), value));
        outage = null;
      } catch (BadRecordException e) {
        // Ever more rarely, so that a flood of garbage is not also a flood of warnings.
        if (Long.bitCount(++skipped) == 1) {
          LOG.warn(
              "skipped {} at offset {} ({} so far): {}",
              partition,
              record.offset(),
              skipped,
              e.getMessage());
        }
      } catch (RegistryUnavailableException e) {
        if (outage == null) {
          LOG.warn("{} waits: {}", partition, e.getMessage());
        }
        outage = e;
        consumer.seek(partition, record.offset());
        LockSupport.parkNanos(REGISTRY_RETRY.toNanos());
        return;
      }
    }
  }

  private void dropReachedEnds() {
    ends.entrySet().removeIf(end -> position(end.getKey()) >= end.getValue());
  }

  /** The next offset, or -1 while the consumer cannot tell, as during a change of leader. */
  private long position(TopicPartition partition) {
    try {
      return consumer.position(partition, Duration.ZERO);
    } catch (org.apache.kafka.common.errors.TimeoutException unknown) {
      return -1;
    }
  }

  /** Whether {@link #poll} has returned everything that the topic held on opening. */
  public boolean caughtUp() {
    return ends.isEmpty();
  }

  /** Polls until caught up, which may pass on some later records too. Fails if Kafka stalls. */
  public void readToEnd(java.util.function.Consumer<Entry<T>> handler) {
    long lastProgress = System.nanoTime();
    long lastPositions = -1;
    while (!caughtUp()) {
      poll(Duration.ofMillis(100)).forEach(handler);
      long positions = ends.keySet().stream().mapToLong(this::position).sum();
      if (positions != lastPositions) {
        lastPositions = positions;
        lastProgress = System.nanoTime();
      } else if (System.nanoTime() - lastProgress > STALL_LIMIT.toNanos()) {
        throw outage != null
            ? outage
            : new ClusterException(
                "Kafka at "
                    + cluster.bootstrap()
                    + " stopped answering while "
                    + cluster.name(topic)
                    + " was read");
      }
    }
  }

  /** Moves within a partition that this tail reads. It does not affect {@link #caughtUp}'s goal. */
  public void seek(int partition, long offset) {
    consumer.seek(new TopicPartition(cluster.name(topic), partition), offset);
  }

  /** Hands this tail to a thread of its own, which calls the handler until it is closed. */
  public Follower follow(java.util.function.Consumer<Entry<T>> handler) {
    return Follower.start(cluster.name(topic), this, handler);
  }

  /** Makes the present or next {@link #poll} return at once. Any thread may call this. */
  public void wakeup() {
    consumer.wakeup();
  }

  @Override
  public void close() {
    // There is nothing to commit, and a polite close would wait for the fetch in flight.
    consumer.close(CloseOptions.timeout(Duration.ZERO));
  }
}
