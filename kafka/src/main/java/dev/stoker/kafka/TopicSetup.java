package dev.stoker.kafka;

import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates Stoker's topics, and refuses ones that would break its rules. */
public final class TopicSetup {
  private static final Logger LOG = LoggerFactory.getLogger(TopicSetup.class);
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final Duration RECHECK = Duration.ofMillis(200);

  private final Cluster cluster;
  private final Admin admin;

  private TopicSetup(Cluster cluster, Admin admin) {
    this.cluster = cluster;
    this.admin = admin;
  }

  /**
   * For a controller: creates what is missing, checks everything and registers the schemas.
   *
   * @return the layout in force, which has the partitions and replication of a log that existed
   */
  public static TopicLayout create(Cluster cluster, TopicLayout wanted) {
    cluster.checkReachable();
    try (Admin admin = cluster.admin()) {
      var setup = new TopicSetup(cluster, admin);
      setup.createMissing(wanted);
      Shape log = setup.awaitAndVerify();
      return new TopicLayout(log.partitions(), log.replication(), wanted.retention());
    }
  }

  /** For the other long-running roles: waits for a controller to create the topics, then checks. */
  public static void await(Cluster cluster) {
    cluster.checkReachable();
    try (Admin admin = cluster.admin()) {
      var setup = new TopicSetup(cluster, admin);
      if (setup.describe().size() < Topic.ALL.size()) {
        LOG.info("waiting for a controller to create the topics {}.*", cluster.prefix());
      }
      setup.awaitAndVerify();
    }
  }

  private record Shape(int partitions, int replication) {}

  private void createMissing(TopicLayout wanted) {
    Map<Topic<?>, Shape> existing = describe();
    Shape log = existing.get(Topic.EVENTS);
    TopicLayout layout =
        log == null
            ? wanted
            : new TopicLayout(log.partitions(), log.replication(), wanted.retention());
    int brokers = get(admin.describeCluster().nodes()).size();
    List<NewTopic> missing =
        Topic.ALL.stream()
            .filter(topic -> !existing.containsKey(topic))
            .map(topic -> layout.newTopic(cluster, topic, brokers))
            .toList();
    for (Future<Void> created : admin.createTopics(missing).values().values()) {
      try {
        get(created);
      } catch (ClusterException e) {
        // Another controller may have been quicker.
        if (!(e.getCause() instanceof TopicExistsException)) {
          throw e;
        }
      }
    }
  }

  private Shape awaitAndVerify() {
    long start = System.nanoTime();
    Map<Topic<?>, Shape> shapes = describe();
    for (Topic<?> topic : Topic.ALL) {
      while (!shapes.containsKey(topic)) {
        if (System.nanoTime() - start > PATIENCE.toNanos()) {
          throw cluster.missing(topic);
        }
        LockSupport.parkNanos(RECHECK.toNanos());
        shapes = describe();
      }
    }
    Shape log = Objects.requireNonNull(shapes.get(Topic.EVENTS));
    int snapshots = Objects.requireNonNull(shapes.get(Topic.SNAPSHOTS)).partitions();
    // The two are created alike, so a difference shows that the log was given more partitions.
    if (log.partitions() != snapshots) {
      throw new ClusterException(
          "%s has %d partitions and %s has %d; they must be equal and never change, or apps lose their state. Use another --prefix"
              .formatted(
                  cluster.name(Topic.EVENTS),
                  log.partitions(),
                  cluster.name(Topic.SNAPSHOTS),
                  snapshots));
    }
    verifyConfigs();
    Topic.ALL.forEach(cluster.registry()::idOf);
    return log;
  }

  private void verifyConfigs() {
    var configs = get(admin.describeConfigs(Topic.ALL.stream().map(this::resource).toList()).all());
    for (Topic<?> topic : Topic.ALL) {
      Config config = Objects.requireNonNull(configs.get(resource(topic)));
      if (topic == Topic.EVENTS) {
        require(topic, config.get("message.timestamp.type"), "LogAppendTime");
      }
      if (topic != Topic.DEAD_LETTERS) {
        require(topic, config.get("cleanup.policy"), topic == Topic.APPS ? "compact" : "delete");
      }
    }
  }

  private void require(Topic<?> topic, ConfigEntry setting, String expected) {
    if (!expected.equals(setting.value())) {
      throw new ClusterException(
          "%s has %s=%s; it must be %s"
              .formatted(cluster.name(topic), setting.name(), setting.value(), expected));
    }
  }

  private ConfigResource resource(Topic<?> topic) {
    return new ConfigResource(ConfigResource.Type.TOPIC, cluster.name(topic));
  }

  /** The topics that exist. */
  private Map<Topic<?>, Shape> describe() {
    var answers =
        admin.describeTopics(Topic.ALL.stream().map(cluster::name).toList()).topicNameValues();
    Map<Topic<?>, Shape> shapes = new HashMap<>();
    for (Topic<?> topic : Topic.ALL) {
      try {
        var partitions = get(Objects.requireNonNull(answers.get(cluster.name(topic)))).partitions();
        shapes.put(topic, new Shape(partitions.size(), partitions.get(0).replicas().size()));
      } catch (ClusterException e) {
        if (!(e.getCause() instanceof UnknownTopicOrPartitionException)) {
          throw e;
        }
      }
    }
    return shapes;
  }

  private <T> T get(Future<T> answer) {
    try {
      return answer.get();
    } catch (ExecutionException e) {
      throw cluster.explain(Objects.requireNonNullElse(e.getCause(), e));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ClusterException("interrupted while setting up the topics", e);
    }
  }
}
