package dev.stoker.cli.provisioner;

import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.Lifetime;
import dev.stoker.cli.common.MonitorOptions;
import dev.stoker.provisioner.Provisioner;
import dev.stoker.provisioner.ProvisionerSettings;
import dev.stoker.provisioner.backend.WorkerRuntime;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code stoker provisioner}. */
@Command(
    name = "provisioner",
    description = {
      "Start and stop runners, as processes, Docker containers or Kubernetes pods.",
      "Run one on each GPU host. Its runners go on when it ends, and it adopts them when it is back."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker provisioner",
      "  stoker provisioner --machines machines.toml --secrets /etc/stoker/secrets",
      "  stoker provisioner --id gpu-7 --state /var/lib/stoker --bootstrap kafka:9092"
    })
public final class ProvisionerCommand implements Callable<Integer> {
  private static final Logger LOG = LoggerFactory.getLogger(ProvisionerCommand.class);

  @Option(
      names = "--id",
      paramLabel = "NAME",
      description = "Its name in the log, the same after each restart (default: the host's).")
  private @Nullable String id;

  @Option(
      names = "--host",
      paramLabel = "NAME",
      description = "The name that 'stoker drain' knows this host by (default: its host name).")
  private @Nullable String host;

  @Option(
      names = "--state",
      paramLabel = "DIR",
      description = "Where it keeps its records (default: ~/.local/state/stoker/provisioner-ID).")
  private @Nullable Path state;

  @Option(
      names = "--worker-bootstrap",
      paramLabel = "HOST:PORT",
      description = "Kafka's address as runners reach it (default: as --bootstrap).")
  private @Nullable String workerBootstrap;

  /** What a runner's pod runs as its init container. */
  @Option(names = "--install-worker", hidden = true)
  private @Nullable Path installWorker;

  @Mixin private ProvisionerOptions provisioner;
  @Mixin private MonitorOptions monitor;
  @Mixin private ClusterOptions cluster;

  @Override
  public Integer call() throws IOException {
    if (installWorker == null) {
      serve();
    } else {
      new WorkerRuntime(null).copyTo(installWorker);
    }
    return 0;
  }

  private void serve() {
    String hostName = Objects.requireNonNullElseGet(host, ProvisionerOptions::hostName);
    String name = Objects.requireNonNullElse(id, hostName);
    var settings =
        new ProvisionerSettings(
            name,
            hostName,
            provisioner.check(),
            Objects.requireNonNullElseGet(state, () -> usualState(name)),
            provisioner.secrets(),
            workerBootstrap,
            false);
    try (var lifetime = new Lifetime()) {
      Provisioner running =
          lifetime.add(Provisioner.start(cluster.cluster(), settings, monitor.start(lifetime)));
      var unused = running.failure().thenAccept(lifetime::fail);
      monitor.readyWhen(() -> !running.failure().isDone());
      LOG.info("provisioner {} is ready on {}", name, hostName);
      lifetime.await();
    }
  }

  private static Path usualState(String id) {
    String configured = System.getenv().getOrDefault("XDG_STATE_HOME", "");
    Path home =
        configured.startsWith("/")
            ? Path.of(configured)
            : Path.of(System.getProperty("user.home"), ".local", "state");
    return home.resolve("stoker").resolve("provisioner-" + id);
  }
}
