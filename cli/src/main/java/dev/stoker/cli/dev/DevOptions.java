package dev.stoker.cli.dev;

import dev.stoker.appfile.AppFile;
import dev.stoker.cli.apps.AppChanges;
import dev.stoker.cli.broker.EmbeddedBroker;
import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Lifetime;
import dev.stoker.cli.common.PortConverter;
import dev.stoker.cli.common.RocksLibrary;
import dev.stoker.cli.common.WorkDirectory;
import dev.stoker.cli.gateway.GatewayOptions;
import dev.stoker.cli.provisioner.ProvisionerOptions;
import dev.stoker.gateway.Gateway;
import dev.stoker.gateway.GatewaySettings;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.streams.Controller;
import dev.stoker.streams.ControllerSettings;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A mixin for commands that run every role in one process. */
public final class DevOptions {
  private static final Path DEFAULT_DATA = Path.of(".stoker");
  private static final int DEFAULT_KAFKA_PORT = 9092;
  private static final Duration DEPLOY_PATIENCE = Duration.ofMinutes(2);

  /** One process needs few partitions, and each adds to its start. */
  private static final TopicLayout EMBEDDED_LAYOUT =
      new TopicLayout(2, 1, TopicLayout.DEFAULT.retention());

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(
      names = "--kafka-port",
      paramLabel = "PORT",
      order = 10,
      converter = PortConverter.class,
      description = "The embedded broker's port; 0 takes a free one (default: 9092; for demo, 0).")
  private @Nullable Integer kafkaPort;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      order = 11,
      description =
          "Where apps, requests and the log outlive a restart (default: .stoker; for demo, a temporary directory).")
  private @Nullable Path data;

  @Mixin private GatewayOptions gatewayOptions;
  @Mixin private ProvisionerOptions provisionerOptions;
  @Mixin private ClusterOptions clusterOptions;

  /** Starts every role, and returns once the apps are deployed and the gateway listens. */
  Dev start(Lifetime lifetime, List<AppFile> apps) throws IOException {
    Cluster configured = check();
    WorkDirectory directory = WorkDirectory.lock(Objects.requireNonNullElse(data, DEFAULT_DATA));
    return start(lifetime, apps, configured, directory, DEFAULT_KAFKA_PORT);
  }

  /** The same, but unless told otherwise it leaves nothing behind and takes any port for Kafka. */
  public Dev startThrowaway(Lifetime lifetime, List<AppFile> apps) throws IOException {
    Cluster configured = check();
    WorkDirectory directory = data == null ? WorkDirectory.temporary() : WorkDirectory.lock(data);
    return start(lifetime, apps, configured, directory, 0);
  }

  private Cluster check() {
    if (kafkaPort != null
        && command.commandLine().getParseResult().hasMatchedOption("--bootstrap")) {
      throw new CommandException(
          "--kafka-port is for the embedded broker and --bootstrap for your own; give one");
    }
    provisionerOptions.check();
    return clusterOptions.cluster();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Passing on a failure cannot fail.
  private Dev start(
      Lifetime lifetime,
      List<AppFile> apps,
      Cluster configured,
      WorkDirectory directory,
      int usualKafkaPort)
      throws IOException {
    lifetime.add(directory);
    boolean embedded = kafkaPort != null || !configured.bootstrapGiven();
    // What is only a copy of Kafka's data is kept only beside that Kafka, lest it meet another.
    WorkDirectory copies = embedded ? directory : lifetime.add(WorkDirectory.temporary());
    GatewaySettings gatewaySettings = gatewayOptions.settings(copies.resolve("gateway"));
    Cluster cluster = configured;
    if (embedded) {
      int port = Objects.requireNonNullElse(kafkaPort, usualKafkaPort);
      cluster =
          configured.withBootstrap(
              lifetime
                  .add(EmbeddedBroker.start(directory.resolve("kafka"), port, Map.of()))
                  .bootstrap());
    }

    var meters = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    new JvmMemoryMetrics().bindTo(meters);
    var settings =
        new ControllerSettings(
            embedded ? EMBEDDED_LAYOUT : TopicLayout.DEFAULT,
            copies.resolve("controller"),
            1,
            ControllerSettings.DEFAULT_SNAPSHOT_INTERVAL,
            /* alone= */ embedded);
    RocksLibrary.load();
    Controller controller = lifetime.add(Controller.start(cluster, settings, meters));
    controller.failure().thenAccept(lifetime::fail);
    lifetime
        .add(provisionerOptions.start(cluster, directory.path(), meters))
        .failure()
        .thenAccept(lifetime::fail);
    controller.started().join();

    // Before the gateway, so that no request meets the configuration of an earlier run.
    deploy(cluster, apps);
    List<String> names = apps.stream().map(AppFile::name).toList();
    return new Dev(
        cluster, lifetime.add(Gateway.start(cluster, gatewaySettings, names, meters)).url());
  }

  private static void deploy(Cluster cluster, List<AppFile> apps) {
    if (!apps.isEmpty()) {
      try (var changes = AppChanges.open(cluster, DEPLOY_PATIENCE)) {
        apps.forEach(changes::deploy);
      }
    }
  }
}
