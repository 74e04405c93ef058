package dev.stoker.provisioner;

import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.FencedInstanceIdException;
import org.apache.kafka.common.errors.WakeupException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Claims a provisioner's id across hosts, as the only member of a consumer group that reads
 * nothing. Membership is static, by the state directory's token, so a restart takes over at once.
 */
final class Presence {
  private static final Logger LOG = LoggerFactory.getLogger(Presence.class);
  private static final Duration SESSION = Duration.ofSeconds(6);
  private static final Duration PATIENCE = SESSION.plusSeconds(3);

  private final Cluster cluster;
  private final String id;
  private final String token;
  private final Consumer<byte[], byte[]> consumer;
  private final Thread thread = new Thread(this::run, "provisioner-presence");
  private final CompletableFuture<ProvisionerException> lost = new CompletableFuture<>();
  private volatile boolean closed;
  private boolean joined;

  private Presence(Cluster cluster, String id, String host, String token) {
    this.cluster = cluster;
    this.id = id;
    this.token = token;
    this.consumer =
        cluster.consumer(
            Roster.CLIENT + host,
            Map.of(
                "group.id",
                Roster.group(cluster, id),
                "group.instance.id",
                token,
                "group.protocol",
                "classic",
                "enable.auto.commit",
                "false",
                "session.timeout.ms",
                Long.toString(SESSION.toMillis()),
                "heartbeat.interval.ms",
                "2000"));
  }

  /** Waits out the session of a predecessor that was killed, and refuses if it is alive. */
  static Presence claim(Cluster cluster, String id, String host, String token) {
    long start = System.nanoTime();
    try (Admin admin = cluster.admin()) {
      Optional<String> rival = Roster.rival(cluster, admin, id, token);
      while (rival.isPresent()) {
        if (System.nanoTime() - start > PATIENCE.toNanos()) {
          throw taken(id, rival.get());
        }
        LockSupport.parkNanos(Duration.ofMillis(500).toNanos());
        rival = Roster.rival(cluster, admin, id, token);
      }
    }
    var presence = new Presence(cluster, id, host, token);
    presence.thread.setDaemon(true);
    presence.thread.start();
    return presence;
  }

  /** Completes if another provisioner turns out to have claimed the id at the same moment. */
  CompletableFuture<ProvisionerException> lost() {
    return lost;
  }

  private void run() {
    consumer.subscribe(List.of(cluster.name(Topic.COMMANDS)), new Pauser());
    boolean checked = false;
    while (!closed && !lost.isDone()) {
      try {
        consumer.poll(Duration.ofSeconds(1));
        if (joined && !checked) {
          try (Admin admin = cluster.admin()) {
            Roster.rival(cluster, admin, id, token)
                .ifPresent(host -> lost.complete(taken(id, host)));
          }
          checked = true;
        }
      } catch (WakeupException closing) {
        break;
      } catch (FencedInstanceIdException e) {
        lost.complete(taken(id, "a host with a copy of this state directory"));
      } catch (RuntimeException e) {
        LOG.warn("cannot show that the id {} is taken: {}", id, Supervisor.describe(e));
        LockSupport.parkNanos(PATIENCE.toNanos());
      }
    }
    consumer.close(
        CloseOptions.timeout(Duration.ofSeconds(1))
            .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
  }

  private final class Pauser implements ConsumerRebalanceListener {
    @Override
    public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
      consumer.pause(partitions);
      joined = true;
    }

    @Override
    public void onPartitionsRevoked(Collection<TopicPartition> partitions) {}
  }

  void release() throws InterruptedException {
    closed = true;
    consumer.wakeup();
    thread.join(2_000);
  }

  private static ProvisionerException taken(String id, String host) {
    return new ProvisionerException(
        "a provisioner with the id %s is running on %s; give each its own --id"
            .formatted(id, host));
  }
}
