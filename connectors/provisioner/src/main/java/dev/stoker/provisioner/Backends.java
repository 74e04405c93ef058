package dev.stoker.provisioner;

import dev.stoker.kafka.Cluster;
import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Secrets;
import dev.stoker.provisioner.docker.DockerBackend;
import dev.stoker.provisioner.kubernetes.KubernetesBackend;
import dev.stoker.provisioner.process.ProcessBackend;
import dev.stoker.schemas.Topic;
import dev.stoker.worker.WorkerJvm;
import dev.stoker.worker.WorkerSettings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Opens the backend that the settings name. */
final class Backends {
  /** The provisioner's own variables that workers share. The rest may be keys and secrets. */
  private static final List<String> PASSED_ON =
      List.of(WorkerSettings.KAFKA_TIMEOUT, "STOKER_LOG", "STOKER_LIBRARY_LOG");

  private Backends() {}

  /** The {@code owner} marks what is this provisioner's, in this Kafka cluster and prefix. */
  static Backend open(
      Cluster cluster, ProvisionerSettings settings, Secrets secrets, Path state, String owner)
      throws IOException {
    Map<String, String> workerEnvironment = workerEnvironment(cluster, settings);
    return switch (settings.inventory().backend()) {
      case PROCESS -> {
        Map<String, String> environment = new HashMap<>(System.getenv());
        environment.keySet().removeIf(name -> name.startsWith("STOKER_"));
        environment.putAll(workerEnvironment);
        var workers =
            new ProcessBackend.Workers(WorkerJvm.localCommand(), environment, settings.embedded());
        yield new ProcessBackend(state.resolve("runners"), workers, secrets);
      }
      case DOCKER ->
          new DockerBackend(settings.inventory(), owner, state, workerEnvironment, secrets);
      case KUBERNETES ->
          new KubernetesBackend(settings.inventory().kubernetes(), owner, workerEnvironment);
    };
  }

  private static Map<String, String> workerEnvironment(
      Cluster cluster, ProvisionerSettings settings) {
    // Workers inherit the schema ids known here, and so can start while the registry is down.
    List.of(Topic.EVENTS, Topic.ASSIGNMENTS, Topic.DATA, Topic.LOGS)
        .forEach(cluster.registry()::idOf);
    String bootstrap = settings.workerBootstrap();
    Map<String, String> environment =
        (bootstrap == null ? cluster : cluster.withBootstrap(bootstrap)).toEnvironment();
    for (String name : PASSED_ON) {
      String value = System.getenv(name);
      if (value != null) {
        environment.put(name, value);
      }
    }
    return environment;
  }
}
