package dev.stoker.streams;

import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * How far the controllers are behind, as the brokers see it. A consumer's own figure stops moving
 * when its thread is stuck, which is when it matters most.
 */
final class Lag implements AutoCloseable {
  private static final long TIMEOUT_SECONDS = 2;

  private final Cluster cluster;
  private @Nullable Admin admin;

  Lag(Cluster cluster) {
    this.cluster = cluster;
  }

  /** Records of a topic beyond a group's last commit; NaN if Kafka does not answer. */
  double records(String group, Topic<?> topic) {
    String name = cluster.name(topic);
    try {
      var committed = admin().listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata();
      Map<TopicPartition, OffsetSpec> partitions = new HashMap<>();
      get(admin().describeTopics(List.of(name)).allTopicNames())
          .values()
          .forEach(
              described ->
                  described
                      .partitions()
                      .forEach(
                          each ->
                              partitions.put(
                                  new TopicPartition(name, each.partition()),
                                  OffsetSpec.latest())));
      long lag = 0;
      for (var end : get(admin().listOffsets(partitions).all()).entrySet()) {
        var done = get(committed).get(end.getKey());
        lag += Math.max(0, end.getValue().offset() - (done == null ? 0 : done.offset()));
      }
      return (double) lag;
    } catch (ExecutionException | TimeoutException e) {
      return Double.NaN;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return Double.NaN;
    }
  }

  private static <T> T get(Future<T> answer)
      throws ExecutionException, InterruptedException, TimeoutException {
    return answer.get(TIMEOUT_SECONDS, TimeUnit.SECONDS);
  }

  private synchronized Admin admin() {
    if (admin == null) {
      admin = cluster.admin();
    }
    return admin;
  }

  @Override
  public synchronized void close() {
    if (admin != null) {
      admin.close(Duration.ZERO);
    }
  }
}
