package dev.stoker.lab.log;

import dev.stoker.kafka.Cluster;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;

/** How far the controller has come. */
final class Commits implements AutoCloseable {
  private final Cluster cluster;
  private final Admin admin;

  Commits(Cluster cluster) {
    this.cluster = cluster;
    this.admin = cluster.admin();
  }

  /** The first offset of a partition of the log whose outputs are not yet committed. */
  long offset(TopicPartition log) {
    var offsets = admin.listConsumerGroupOffsets(cluster.controllerGroup());
    var committed = get(offsets.partitionsToOffsetAndMetadata()).get(log);
    return committed == null ? 0 : committed.offset();
  }

  /**
   * Where partitions end, open transactions included. Another controller's open transaction can
   * hide records that ours has committed, so a reader must wait to get this far.
   */
  Map<TopicPartition, Long> highWatermarks(List<TopicPartition> partitions) {
    Map<TopicPartition, OffsetSpec> latest = new HashMap<>();
    partitions.forEach(partition -> latest.put(partition, OffsetSpec.latest()));
    Map<TopicPartition, Long> ends = new HashMap<>();
    get(admin.listOffsets(latest).all()).forEach((each, end) -> ends.put(each, end.offset()));
    return ends;
  }

  private <T> T get(KafkaFuture<T> answer) {
    try {
      return answer.toCompletionStage().toCompletableFuture().join();
    } catch (CompletionException e) {
      throw cluster.explain(Objects.requireNonNullElse(e.getCause(), e));
    }
  }

  @Override
  public void close() {
    admin.close();
  }
}
