package dev.stoker.cli.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.kafka.Cluster;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** Counts what is written to every topic, changelogs included, from its creation on. */
final class Census implements AutoCloseable {
  /** A topic's rate, and the mean size of a key and its value without Kafka's framing. */
  record Flow(double recordsPerSecond, long bytesPerRecord) {}

  record Tally(SortedMap<String, Flow> topics, long matching) {}

  private final Consumer<byte[], byte[]> consumer;
  private final Map<TopicPartition, Long> firsts;
  private final long beganNanos;

  Census(Cluster cluster) {
    consumer = cluster.consumer("census", Map.of("exclude.internal.topics", "true"));
    List<TopicPartition> partitions =
        consumer.listTopics().values().stream()
            .flatMap(List::stream)
            .filter(each -> each.topic().startsWith(cluster.prefix() + "."))
            .map(each -> new TopicPartition(each.topic(), each.partition()))
            .toList();
    firsts = consumer.endOffsets(partitions);
    beganNanos = System.nanoTime();
  }

  /** Reads back what was written, and also counts the records whose key contains this text. */
  Tally end(String keyPart) {
    Map<TopicPartition, Long> ends = consumer.endOffsets(firsts.keySet());
    double seconds = (System.nanoTime() - beganNanos) / 1e9;
    consumer.assign(firsts.keySet());
    firsts.forEach(consumer::seek);
    Map<String, LongSummaryStatistics> sizes = new HashMap<>();
    long matching = 0;
    while (ends.entrySet().stream()
        .anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
      for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(100))) {
        var partition = new TopicPartition(record.topic(), record.partition());
        if (record.offset() < ends.getOrDefault(partition, 0L)) {
          sizes
              .computeIfAbsent(record.topic(), unused -> new LongSummaryStatistics())
              .accept(record.serializedKeySize() + Math.max(0, record.serializedValueSize()));
          matching += new String(record.key(), UTF_8).contains(keyPart) ? 1 : 0;
        }
      }
    }
    SortedMap<String, Flow> topics = new TreeMap<>();
    sizes.forEach(
        (topic, size) ->
            topics.put(
                topic,
                new Flow(Rounding.of(size.getCount() / seconds), Math.round(size.getAverage()))));
    return new Tally(topics, matching);
  }

  @Override
  public void close() {
    consumer.close(CloseOptions.timeout(Duration.ZERO));
  }
}
