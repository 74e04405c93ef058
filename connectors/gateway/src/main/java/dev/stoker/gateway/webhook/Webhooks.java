package dev.stoker.gateway.webhook;

import dev.stoker.avro.Result;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.BadRecordException;
import dev.stoker.schemas.RegistryUnavailableException;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.internal.Derived;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds the webhooks that are owed. The gateways share the committed results as one consumer group,
 * and what they commit is all the state there is, so any of them takes over from one that dies.
 */
public final class Webhooks implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Webhooks.class);
  private static final Duration POLL = Duration.ofMillis(200);
  private static final Duration KAFKA_WAIT = Duration.ofSeconds(3);
  private static final long COMMIT_NANOS = Duration.ofSeconds(5).toNanos();

  /** Each holds some memory and perhaps a file. Later ones wait in Kafka. */
  static final int MOST_OWED = 10_000;

  private final Cluster cluster;
  private final Courier courier;
  private final Consumer<byte[], byte[]> consumer;
  private final Map<TopicPartition, Share> shares = new HashMap<>();
  private final Thread thread = new Thread(this::run, "gateway-webhooks");
  private long committedAt = System.nanoTime();
  private volatile int owed;
  private volatile boolean closed;

  private static final class Share {
    final Ledger ledger;
    final Map<Long, CompletableFuture<Void>> deliveries = new HashMap<>();
    @Nullable OffsetAndMetadata committed;

    Share(@Nullable OffsetAndMetadata committed) {
      this.ledger = Ledger.from(committed);
      this.committed = committed;
    }

    boolean collectSettled() {
      return deliveries
          .entrySet()
          .removeIf(
              delivery -> {
                boolean settled = delivery.getValue().isDone();
                if (settled) {
                  ledger.settle(delivery.getKey());
                }
                return settled;
              });
    }
  }

  public Webhooks(Cluster cluster, Courier courier) {
    this.cluster = cluster;
    this.courier = courier;
    this.consumer =
        cluster.consumer(
            "webhooks",
            Map.of(
                "group.id", cluster.prefix() + ".webhooks",
                "group.protocol", "classic",
                "isolation.level", "read_committed",
                "enable.auto.commit", "false",
                "auto.offset.reset", "earliest",
                "session.timeout.ms", "6000",
                "heartbeat.interval.ms", "1000"));
    thread.setDaemon(true);
    thread.start();
  }

  /** How many webhooks this gateway is trying to deliver. */
  public int owed() {
    return owed;
  }

  private void run() {
    consumer.subscribe(List.of(cluster.name(Topic.RESULTS)), new Handover());
    while (!closed) {
      try {
        step();
      } catch (KafkaException e) {
        LOG.warn("webhooks wait: {}", cluster.explain(e).getMessage());
        LockSupport.parkNanos(KAFKA_WAIT.toNanos());
      }
    }
    consumer.close(CloseOptions.timeout(KAFKA_WAIT));
  }

  private void step() {
    ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
    for (TopicPartition partition : records.partitions()) {
      read(partition, records.records(partition));
    }
    boolean settled = false;
    for (Share share : shares.values()) {
      settled |= share.collectSettled();
    }
    owed = countOwed();
    if (owed < MOST_OWED) {
      consumer.resume(consumer.paused());
    }
    if (settled || System.nanoTime() - committedAt > COMMIT_NANOS) {
      commit();
    }
  }

  private void read(TopicPartition partition, List<ConsumerRecord<byte[], byte[]>> records) {
    long next = records.get(0).offset();
    try {
      Share share = shareOf(partition);
      int room = MOST_OWED - countOwed();
      for (ConsumerRecord<byte[], byte[]> record : records) {
        if (room <= 0) {
          consumer.pause(Set.of(partition));
          consumer.seek(partition, next);
          return;
        }
        Result result = withWebhook(record);
        if (result != null && share.ledger.owes(record.offset())) {
          share.deliveries.put(record.offset(), courier.deliver(result, record.timestamp()));
          room--;
        }
        share.ledger.read(record.offset(), result != null);
        next = record.offset() + 1;
      }
    } catch (RegistryUnavailableException | HttpError | KafkaException passing) {
      consumer.seek(partition, next);
      LockSupport.parkNanos(KAFKA_WAIT.toNanos());
    }
  }

  private int countOwed() {
    return shares.values().stream().mapToInt(share -> share.deliveries.size()).sum();
  }

  private Share shareOf(TopicPartition partition) {
    return shares.computeIfAbsent(
        partition, unused -> new Share(consumer.committed(Set.of(partition)).get(partition)));
  }

  private @Nullable Result withWebhook(ConsumerRecord<byte[], byte[]> record) {
    try {
      Result result = cluster.format(Topic.RESULTS).decode(record.value());
      return result.getWebhook() != null && Derived.isFinal(result) ? result : null;
    } catch (BadRecordException garbage) {
      return null;
    }
  }

  private void commit() {
    committedAt = System.nanoTime();
    Map<TopicPartition, OffsetAndMetadata> changed = new HashMap<>();
    shares.forEach(
        (partition, share) -> {
          OffsetAndMetadata now = share.ledger.commit();
          if (now != null && !now.equals(share.committed)) {
            changed.put(partition, now);
          }
        });
    try {
      consumer.commitSync(changed, KAFKA_WAIT);
      changed.forEach((partition, now) -> shareOf(partition).committed = now);
    } catch (KafkaException e) {
      LOG.debug("could not commit; at worst some webhooks will be sent twice", e);
    }
  }

  private final class Handover implements ConsumerRebalanceListener {
    @Override
    public void onPartitionsAssigned(Collection<TopicPartition> partitions) {}

    @Override
    public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
      shares.values().forEach(Share::collectSettled);
      commit();
      onPartitionsLost(partitions);
    }

    @Override
    public void onPartitionsLost(Collection<TopicPartition> partitions) {
      for (TopicPartition partition : partitions) {
        Share share = shares.remove(partition);
        if (share != null) {
          share.deliveries.values().forEach(delivery -> delivery.cancel(false));
        }
      }
    }
  }

  @Override
  public void close() throws InterruptedException {
    closed = true;
    LockSupport.unpark(thread);
    thread.join(2 * KAFKA_WAIT.toMillis());
  }
}
