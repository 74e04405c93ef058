package dev.stoker.streams;

import dev.stoker.kafka.Cluster;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.streams.StreamsConfig;

/**
 * Kafka Streams' settings, each with its reason. An operator's properties file can change those set
 * with {@code putIfAbsent}; the guarantees rest on the others.
 */
final class StreamsSettings {
  private StreamsSettings() {}

  static Map<String, Object> engine(Cluster cluster, ControllerSettings settings, int replication) {
    Map<String, Object> config = common(cluster, "controller", settings);
    config.put("application.id", cluster.controllerGroup());
    // State, outputs and the position in the log commit together.
    config.put("processing.guarantee", StreamsConfig.EXACTLY_ONCE_V2);
    config.put("num.stream.threads", settings.threads());
    config.put("replication.factor", replication);
    // A takeover then replays at most the last commit's worth of changelog.
    config.putIfAbsent("num.standby.replicas", 1);
    // A dead controller's open transaction holds up its successor until this passes.
    config.putIfAbsent("producer.transaction.timeout.ms", 5_000);
    // A write just after a commit can be told to retry. The default pause would stall dispatch for
    // 100 ms, and every batch sent behind it would be refused as out of order, again and again.
    config.putIfAbsent("producer.retry.backoff.ms", 10);
    config.putIfAbsent("producer.max.in.flight.requests.per.connection", 1);
    // A commit that is due begins when a poll ends, and dispatch waits for it. Polls of the default
    // 100 ms begin with each job, so they would end just as a job of a round length does.
    config.putIfAbsent("poll.ms", 30);
    // Under load, fewer and larger batches; at rest, linger 0 sends each record at once.
    config.putIfAbsent("producer.batch.size", 64 << 10);
    return config;
  }

  static Map<String, Object> intake(Cluster cluster, ControllerSettings settings) {
    Map<String, Object> config = common(cluster, "intake", settings);
    config.put("application.id", cluster.prefix() + ".intake");
    // The log is never written in a transaction: an open one would hide all later events.
    config.put("processing.guarantee", StreamsConfig.AT_LEAST_ONCE);
    config.put("num.stream.threads", 1);
    // A request that its producer aborted must not run.
    config.put("consumer.isolation.level", "read_committed");
    return config;
  }

  private static Map<String, Object> common(
      Cluster cluster, String name, ControllerSettings settings) {
    Map<String, Object> config = new HashMap<>(cluster.clientConfig(name));
    config.put("state.dir", settings.stateDirectory().toAbsolutePath().toString());
    // Workers and gateways read uncommitted, so only the others wait for this.
    config.putIfAbsent("commit.interval.ms", 1_000);
    // Kafka Streams would wait 100 ms, which is GPU time between every two requests.
    config.putIfAbsent("producer.linger.ms", 0);
    config.put("producer.max.request.size", 16 << 20);
    // Each task has one input, so there is none to wait for, and checking costs time at each poll.
    config.put("max.task.idle.ms", StreamsConfig.MAX_TASK_IDLE_MS_DISABLED);
    // The newer group protocol has a minimum session of 45 s unless the broker is told otherwise.
    config.put("group.protocol", "classic");
    config.putIfAbsent("consumer.session.timeout.ms", 6_000);
    config.putIfAbsent("consumer.heartbeat.interval.ms", 500);
    if (settings.alone()) {
      config.put("group.instance.id", "alone");
    }
    return config;
  }
}
