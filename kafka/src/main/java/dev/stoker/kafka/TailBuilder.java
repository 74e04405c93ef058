package dev.stoker.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Says what a {@link Tail} reads. */
public final class TailBuilder<T extends SpecificRecord> {
  private static final Duration OPEN_TIMEOUT = Duration.ofSeconds(20);

  /** Gives the first offset of each partition. */
  private interface Start {
    Map<TopicPartition, Long> offsets(Consumer<?, ?> consumer, Map<TopicPartition, Long> ends);
  }

  private final Cluster cluster;
  private final Topic<T> topic;
  private String isolation = "read_committed";
  private @Nullable String key;
  private int partition = -1;
  private Start start = (consumer, ends) -> consumer.beginningOffsets(ends.keySet(), OPEN_TIMEOUT);

  TailBuilder(Cluster cluster, Topic<T> topic) {
    this.cluster = cluster;
    this.topic = topic;
  }

  /** Sees the controller's records at once, before their commit. Some may then come twice. */
  public TailBuilder<T> uncommitted() {
    isolation = "read_uncommitted";
    return this;
  }

  /**
   * Reads only this key's partition, and there only its records. On the log, these are exactly the
   * events that a controller gives the app's engine.
   */
  public TailBuilder<T> key(String only) {
    key = only;
    return this;
  }

  public TailBuilder<T> partition(int only) {
    partition = only;
    return this;
  }

  /** Begins with whatever is written after {@link #open} returns. */
  public TailBuilder<T> fromEnd() {
    start = (consumer, ends) -> ends;
    return this;
  }

  /** Begins at this offset, or at the oldest record if retention has removed it. */
  public TailBuilder<T> fromOffset(long offset) {
    start =
        (consumer, ends) -> {
          Map<TopicPartition, Long> offsets =
              new HashMap<>(consumer.beginningOffsets(ends.keySet(), OPEN_TIMEOUT));
          offsets.replaceAll(
              (each, first) -> Math.max(first, Math.min(offset, ends.getOrDefault(each, first))));
          return offsets;
        };
    return this;
  }

  /** Begins at the first record that the broker took at or after this time. */
  public TailBuilder<T> fromTime(long epochMillis) {
    start =
        (consumer, ends) -> {
          Map<TopicPartition, Long> times = new HashMap<>(ends);
          times.replaceAll((each, end) -> Math.max(0, epochMillis));
          Map<TopicPartition, Long> offsets = new HashMap<>(ends);
          consumer
              .offsetsForTimes(times, OPEN_TIMEOUT)
              .forEach(
                  (each, found) -> {
                    if (found != null) {
                      offsets.put(each, found.offset());
                    }
                  });
          return offsets;
        };
    return this;
  }

  /** Connects and fixes the starting point, or throws a {@link ClusterException}. */
  public Tail<T> open() {
    cluster.checkReachable();
    Consumer<byte[], byte[]> consumer =
        cluster.consumer(
            topic + "-tail",
            Map.of(
                "isolation.level",
                isolation,
                "auto.offset.reset",
                "earliest",
                "fetch.max.bytes",
                String.valueOf(8 << 20)));
    try {
      List<TopicPartition> partitions = partitions(consumer);
      consumer.assign(partitions);
      Map<TopicPartition, Long> ends = consumer.endOffsets(partitions, OPEN_TIMEOUT);
      start.offsets(consumer, ends).forEach(consumer::seek);
      return new Tail<>(cluster, topic, consumer, key == null ? null : key.getBytes(UTF_8), ends);
    } catch (RuntimeException e) {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
      throw e instanceof KafkaException ? cluster.explain(e) : e;
    }
  }

  private List<TopicPartition> partitions(Consumer<?, ?> consumer) {
    String name = cluster.name(topic);
    int count = consumer.partitionsFor(name, OPEN_TIMEOUT).size();
    if (count == 0) {
      throw cluster.missing(topic);
    }
    int only = key == null ? partition : Cluster.partitionOf(key, count);
    IntStream numbers = only < 0 ? IntStream.range(0, count) : IntStream.of(only);
    return numbers.mapToObj(number -> new TopicPartition(name, number)).toList();
  }
}
