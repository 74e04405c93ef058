package dev.stoker.kafka;

import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.NewTopic;

/**
 * How to create the topics that are missing.
 *
 * @param partitions of the log; it bounds the number of busy controllers and can never change
 * @param replication copies of each record; 0 means three, or one per broker if there are fewer
 * @param retention how far back replay reaches
 */
public record TopicLayout(int partitions, int replication, Duration retention) {
  public static final TopicLayout DEFAULT = new TopicLayout(8, 0, Duration.ofDays(7));

  /**
   * How long a gateway must be able to tell that an id was used: the day in which the engine
   * ignores a repeat, and an hour for clocks that differ.
   */
  public static final Duration ID_MEMORY = Duration.ofHours(25);

  /** So that a worker reads little that is not its own. */
  private static final int ASSIGNMENT_SPREAD = 8;

  private static final int BATCH_OVERHEAD_BYTES = 4 << 10;
  private static final Duration BULK_RETENTION = Duration.ofDays(1);

  NewTopic newTopic(Cluster cluster, Topic<?> topic, int brokers) {
    int copies = replication > 0 ? replication : Math.min(3, brokers);
    Map<String, String> config = new HashMap<>();
    config.put("message.timestamp.type", "LogAppendTime");
    config.put("min.insync.replicas", copies >= 3 ? "2" : "1");
    config.put("max.message.bytes", String.valueOf(topic.maxValueBytes() + BATCH_OVERHEAD_BYTES));
    if (topic == Topic.APPS) {
      config.put("cleanup.policy", "compact");
      // Only closed segments are compacted, and every reader starts from the beginning.
      config.put("segment.ms", String.valueOf(Duration.ofMinutes(10).toMillis()));
      config.put("min.cleanable.dirty.ratio", "0.1");
    } else {
      Duration kept = retentionOf(topic);
      config.put("cleanup.policy", "delete");
      config.put("retention.ms", String.valueOf(kept.toMillis()));
      // Retention removes whole segments.
      config.put("segment.ms", String.valueOf(Math.max(kept.toMillis() / 4, 60_000)));
    }
    return new NewTopic(cluster.name(topic), partitionsOf(topic), (short) copies).configs(config);
  }

  private Duration retentionOf(Topic<?> topic) {
    if (topic == Topic.DATA || topic == Topic.LOGS) {
      return Collections.min(List.of(retention, BULK_RETENTION));
    }
    return topic == Topic.RESULTS ? Collections.max(List.of(retention, ID_MEMORY)) : retention;
  }

  private int partitionsOf(Topic<?> topic) {
    if (topic == Topic.ASSIGNMENTS) {
      return partitions * ASSIGNMENT_SPREAD;
    }
    return topic == Topic.DEAD_LETTERS || topic == Topic.COMMANDS ? 1 : partitions;
  }
}
