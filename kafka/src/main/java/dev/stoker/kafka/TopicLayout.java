package dev.stoker.kafka;

import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.HashMap;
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
      boolean bulk = topic == Topic.DATA || topic == Topic.LOGS;
      Duration kept = bulk && retention.compareTo(BULK_RETENTION) > 0 ? BULK_RETENTION : retention;
      config.put("cleanup.policy", "delete");
      config.put("retention.ms", String.valueOf(kept.toMillis()));
      // Retention removes whole segments.
      config.put("segment.ms", String.valueOf(Math.max(kept.toMillis() / 4, 60_000)));
    }
    return new NewTopic(cluster.name(topic), partitionsOf(topic), (short) copies).configs(config);
  }

  private int partitionsOf(Topic<?> topic) {
    if (topic == Topic.ASSIGNMENTS) {
      return partitions * ASSIGNMENT_SPREAD;
    }
    return topic == Topic.DEAD_LETTERS || topic == Topic.COMMANDS ? 1 : partitions;
  }
}
