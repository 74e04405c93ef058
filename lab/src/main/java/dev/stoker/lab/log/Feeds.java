package dev.stoker.lab.log;

import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Stretches of many partitions, each read at its own pace through one consumer that is in no group.
 * A partition is fetched only when its records are used up, which bounds the memory of a merge.
 */
final class Feeds implements AutoCloseable {
  private static final Duration STALL_LIMIT = Duration.ofSeconds(60);

  private final Cluster cluster;
  private final Consumer<byte[], byte[]> consumer;
  private final Map<TopicPartition, Feed<?>> feeds = new HashMap<>();

  Feeds(Cluster cluster) {
    this.cluster = cluster;
    consumer =
        cluster.consumer(
            "log-reader",
            Map.of(
                "isolation.level", "read_committed",
                "auto.offset.reset", "none",
                "fetch.max.wait.ms", "50",
                "max.partition.fetch.bytes", String.valueOf(256 << 10),
                "default.api.timeout.ms", "20000"));
  }

  List<TopicPartition> partitions(Topic<?> topic) {
    String name = cluster.name(topic);
    int count = consumer.partitionsFor(name).size();
    if (count == 0) {
      throw new LogException(
          "Kafka at %s has no topic %s; check --prefix".formatted(cluster.bootstrap(), name));
    }
    return IntStream.range(0, count).mapToObj(number -> new TopicPartition(name, number)).toList();
  }

  TopicPartition partition(Topic<?> topic, String key) {
    List<TopicPartition> all = partitions(topic);
    return all.get(Cluster.partitionOf(key, all.size()));
  }

  long firstOffset(TopicPartition partition) {
    return Objects.requireNonNull(consumer.beginningOffsets(List.of(partition)).get(partition));
  }

  long endOffset(TopicPartition partition) {
    return Objects.requireNonNull(consumer.endOffsets(List.of(partition)).get(partition));
  }

  /** The first offset written at or after a time, for each partition that has one. */
  Map<TopicPartition, Long> offsetsAt(List<TopicPartition> partitions, long time) {
    Map<TopicPartition, Long> offsets = new HashMap<>();
    partitions.forEach(partition -> offsets.put(partition, Math.max(0, time)));
    var found = consumer.offsetsForTimes(offsets);
    offsets.clear();
    found.forEach(
        (partition, first) -> {
          if (first != null) {
            offsets.put(partition, first.offset());
          }
        });
    return offsets;
  }

  /**
   * For each partition, the time up to which retention may have removed records: that of the oldest
   * one left, or now if none is; -1 if the partition is whole.
   */
  List<Long> horizons(List<TopicPartition> partitions, long now) {
    Map<TopicPartition, Long> trimmed = new HashMap<>(consumer.beginningOffsets(partitions));
    trimmed.values().removeIf(first -> first == 0);
    trimmed.replaceAll((partition, first) -> 0L);
    var oldest = consumer.offsetsForTimes(trimmed);
    List<Long> horizons = new ArrayList<>();
    for (TopicPartition partition : partitions) {
      var record = oldest.get(partition);
      horizons.add(
          !trimmed.containsKey(partition) ? -1 : record == null ? now : record.timestamp());
    }
    return horizons;
  }

  /** Reads up to but not including {@code end}. Records that decode to null are left out. */
  <T> Feed<T> open(
      TopicPartition partition,
      long from,
      long end,
      Function<ConsumerRecord<byte[], byte[]>, @Nullable T> decode) {
    var feed = new Feed<T>(partition, from, end, decode);
    if (from < end) {
      feeds.put(partition, feed);
      consumer.assign(feeds.keySet());
      consumer.seek(partition, from);
    }
    return feed;
  }

  @Override
  public void close() {
    consumer.close(CloseOptions.timeout(Duration.ZERO));
  }

  /** Polls until the feed has moved. The others that are used up are fetched along with it. */
  private void advance(Feed<?> wanted) {
    long before = wanted.position;
    long began = System.nanoTime();
    try {
      while (wanted.position == before) {
        if (System.nanoTime() - began > STALL_LIMIT.toNanos()) {
          throw new LogException(
              "Kafka at %s stopped answering while %s was read"
                  .formatted(cluster.bootstrap(), wanted.partition));
        }
        List<Feed<?>> hungry = feeds.values().stream().filter(Feed::hungry).toList();
        consumer.pause(feeds.keySet());
        consumer.resume(hungry.stream().map(feed -> feed.partition).toList());
        ConsumerRecords<byte[], byte[]> records = consumer.poll(Duration.ofMillis(50));
        for (Feed<?> feed : hungry) {
          feed.accept(records.records(feed.partition), consumer.position(feed.partition));
        }
      }
    } catch (OffsetOutOfRangeException e) {
      throw new LogException(
          "retention removed records of " + e.partitions() + " while they were read; try again", e);
    } catch (KafkaException e) {
      throw cluster.explain(e);
    }
  }

  /** One partition's stretch. */
  final class Feed<T> {
    private final TopicPartition partition;
    private final long end;
    private final Function<ConsumerRecord<byte[], byte[]>, @Nullable T> decode;
    private final Deque<T> buffer = new ArrayDeque<>();
    private long position;

    private Feed(
        TopicPartition partition,
        long from,
        long end,
        Function<ConsumerRecord<byte[], byte[]>, @Nullable T> decode) {
      this.partition = partition;
      this.position = from;
      this.end = end;
      this.decode = decode;
    }

    @Nullable T peek() {
      while (hungry()) {
        advance(this);
      }
      return buffer.peekFirst();
    }

    @Nullable T next() {
      return peek() == null ? null : buffer.removeFirst();
    }

    private boolean hungry() {
      return buffer.isEmpty() && position < end;
    }

    private void accept(List<ConsumerRecord<byte[], byte[]>> records, long reached) {
      for (ConsumerRecord<byte[], byte[]> record : records) {
        T value = record.offset() < end ? decode.apply(record) : null;
        if (value != null) {
          buffer.addLast(value);
        }
      }
      position = reached;
    }
  }
}
