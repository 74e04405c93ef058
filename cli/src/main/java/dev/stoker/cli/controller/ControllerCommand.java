package dev.stoker.cli.controller;

import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Lifetime;
import dev.stoker.cli.common.MonitorOptions;
import dev.stoker.cli.common.RocksLibrary;
import dev.stoker.cli.common.WorkDirectory;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.streams.Controller;
import dev.stoker.streams.ControllerSettings;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code stoker controller}. */
@Command(
    name = "controller",
    description = {
      "Run a controller, which makes every decision.",
      "It creates the topics. Several controllers share the apps and stand by for one another."
    },
    footer = {
      "%nExamples:",
      "  stoker controller --bootstrap kafka:9092 --metrics-port 9400",
      "  stoker controller --kafka-properties sasl.properties --partitions 32 --data /var/lib/stoker"
    })
public final class ControllerCommand implements Runnable {
  private static final int MAX_PARTITIONS = 1_024;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description =
          "Keep the local copy of the state here, which shortens a restart (default: a temporary directory).")
  private @Nullable Path data;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Threads that run engines (default: ${DEFAULT-VALUE}).")
  private int threads = 1;

  @Option(
      names = "--partitions",
      paramLabel = "N",
      description = "Partitions of a new log; fixed from then on (default: ${DEFAULT-VALUE}).")
  private int partitions = TopicLayout.DEFAULT.partitions();

  @Option(
      names = "--replication",
      paramLabel = "N",
      description =
          "Copies of each record in new topics (default: 3, or one per broker if there are fewer).")
  private @Nullable Integer replication;

  @Option(
      names = "--log-retention",
      paramLabel = "TIME",
      description =
          "How long new topics keep records, and so how far back replay reaches (default: 7d).")
  private Duration retention = TopicLayout.DEFAULT.retention();

  @Option(
      names = "--snapshot-interval",
      paramLabel = "TIME",
      description =
          "Time between the snapshots of a busy app, from which replay can begin (default: 10m).")
  private Duration snapshotInterval = ControllerSettings.DEFAULT_SNAPSHOT_INTERVAL;

  @Mixin private MonitorOptions monitor;
  @Mixin private ClusterOptions clusterOptions;

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Neither callback can fail.
  public void run() {
    TopicLayout layout = layout();
    Cluster cluster = clusterOptions.cluster();
    try (var lifetime = new Lifetime()) {
      MeterRegistry registry = monitor.start(lifetime);
      WorkDirectory directory =
          lifetime.add(data == null ? WorkDirectory.temporary() : WorkDirectory.lock(data));
      var settings =
          new ControllerSettings(
              layout,
              directory.resolve("controller"),
              threads,
              snapshotInterval,
              /* alone= */ false);
      RocksLibrary.load();
      Controller controller = lifetime.add(Controller.start(cluster, settings, registry));
      monitor.readyWhen(controller::ready);
      controller
          .started()
          .thenRun(
              () ->
                  LoggerFactory.getLogger(Controller.class)
                      .info("ready on {}, topics {}.*", cluster.bootstrap(), cluster.prefix()));
      controller.failure().thenAccept(lifetime::fail);
      lifetime.await();
    }
  }

  private TopicLayout layout() {
    requireWithin("--threads", threads, MAX_PARTITIONS);
    requireWithin("--partitions", partitions, MAX_PARTITIONS);
    if (replication != null) {
      requireWithin("--replication", replication, Short.MAX_VALUE);
    }
    if (retention.compareTo(Duration.ofHours(1)) < 0) {
      throw new CommandException(
          "--log-retention must be at least 1h, or an outage would lose unread events");
    }
    if (snapshotInterval.compareTo(Duration.ofSeconds(1)) < 0
        || snapshotInterval.compareTo(retention) >= 0) {
      throw new CommandException(
          "--snapshot-interval must be at least 1s and shorter than --log-retention");
    }
    return new TopicLayout(partitions, replication == null ? 0 : replication, retention);
  }

  private static void requireWithin(String option, int value, int most) {
    if (value < 1 || value > most) {
      throw new CommandException(option + " is " + value + "; it must be from 1 to " + most);
    }
  }
}
