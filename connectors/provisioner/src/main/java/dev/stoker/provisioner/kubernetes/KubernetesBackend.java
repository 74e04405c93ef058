package dev.stoker.provisioner.kubernetes;

import static java.net.HttpURLConnection.HTTP_CONFLICT;

import dev.stoker.avro.RunnerSpec;
import dev.stoker.provisioner.ProvisionerException;
import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Images;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.RunnerRecord;
import dev.stoker.provisioner.backend.Status;
import dev.stoker.provisioner.machines.Inventory;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodList;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.NonNamespaceOperation;
import io.fabric8.kubernetes.client.dsl.PodResource;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.fabric8.kubernetes.client.informers.cache.Cache;
import java.net.ConnectException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Runs each runner as one pod. It needs rights to pods and their logs, in one namespace. */
public final class KubernetesBackend implements Backend {
  private static final int MAX_OUTPUT_BYTES = 64 << 10;

  /** About three seconds in all; the client's own ten would hold a thread for twenty. */
  private static final int RETRIES = 5;

  private final KubernetesClient client;
  private final Inventory.Kubernetes settings;
  private final InstantSource clock;
  private final String owner;
  private final String namespace;
  private final PodSpecs specs;
  private final NonNamespaceOperation<Pod, PodList, PodResource> pods;
  private final SharedIndexInformer<Pod> watched;

  /** Connects as kubectl would or, in a pod, with its service account. */
  public KubernetesBackend(
      Inventory.Kubernetes settings, String owner, Map<String, String> workerEnvironment) {
    this(
        new KubernetesClientBuilder()
            .editOrNewConfig()
            .withRequestRetryBackoffLimit(RETRIES)
            .endConfig()
            .build(),
        settings,
        owner,
        workerEnvironment,
        InstantSource.system());
  }

  KubernetesBackend(
      KubernetesClient client,
      Inventory.Kubernetes settings,
      String owner,
      Map<String, String> workerEnvironment,
      InstantSource clock) {
    this.client = client;
    this.settings = settings;
    this.clock = clock;
    this.owner = owner;
    this.namespace =
        Objects.requireNonNullElse(
            settings.namespace(), Objects.requireNonNullElse(client.getNamespace(), "default"));
    this.specs = new PodSpecs(settings, owner, workerEnvironment);
    this.pods = client.pods().inNamespace(namespace);
    try {
      // A plain request first, whose failure the client does not also log.
      pods.withLabel(RunnerRecord.OWNER_LABEL, owner).list();
      this.watched = pods.withLabel(RunnerRecord.OWNER_LABEL, owner).runnableInformer(0);
      // Only the first failure is final: a watch that gave up later would show stale pods for ever.
      watched.exceptionHandler((started, error) -> started).run();
    } catch (KubernetesClientException e) {
      client.close();
      throw new ProvisionerException(
          "cannot watch pods in the namespace %s at %s: %s"
              .formatted(namespace, client.getMasterUrl(), cause(e)),
          e);
    }
  }

  @Override
  public Optional<String> obstacle(RunnerSpec spec) {
    return Images.obstacle(spec);
  }

  @Override
  public boolean sharesPorts() {
    return false;
  }

  @Override
  public List<RunnerRecord> list() {
    return pods.withLabel(RunnerRecord.OWNER_LABEL, owner).list().getItems().stream()
        .flatMap(pod -> record(pod).stream())
        .toList();
  }

  @Override
  public Optional<String> launch(Launch launch) {
    try {
      pods.resource(specs.pod(launch)).create();
    } catch (KubernetesClientException e) {
      if (e.getCode() != HTTP_CONFLICT) {
        throw new ProvisionerException(cause(e), e);
      }
    }
    return Optional.empty();
  }

  @Override
  public Status status(String runner) {
    Pod pod = find(runner);
    if (pod == null) {
      return new Status.Ended("its pod was deleted");
    }
    long now = clock.millis();
    long age = now - record(pod).map(RunnerRecord::launchedAt).orElse(now);
    return PodStatuses.of(
        pod, now, age < settings.scheduleTimeoutMillis(), container -> output(pod, container));
  }

  @Override
  public void terminate(String runner, long killAfterMillis) {
    pods.withName(specs.name(runner)).withGracePeriod(PodSpecs.seconds(killAfterMillis)).delete();
  }

  /** The kubelet does the killing. A forced deletion would hide a pod that still holds its GPU. */
  @Override
  public boolean remove(String runner) {
    Pod pod = find(runner);
    if (pod != null && pod.getMetadata().getDeletionTimestamp() == null) {
      pods.withName(specs.name(runner)).delete();
    }
    return pod == null;
  }

  @Override
  public void close() {
    watched.close();
    client.close();
  }

  /** The watch lags, so only the API server can say that a pod does not exist. */
  private @Nullable Pod find(String runner) {
    String name = specs.name(runner);
    Pod known = watched.getStore().getByKey(Cache.namespaceKeyFunc(namespace, name));
    return known != null ? known : pods.withName(name).get();
  }

  private String output(Pod pod, String container) {
    // A worker hides secrets in what it prints, but beside a sidecar the server prints for itself.
    boolean mayShowSecrets =
        container.equals(PodSpecs.SERVER)
            && pod.getSpec().getInitContainers().stream()
                .noneMatch(init -> init.getName().equals(PodSpecs.INSTALLER))
            && pod.getSpec().getContainers().stream()
                .filter(each -> each.getName().equals(container))
                .flatMap(server -> server.getEnv().stream())
                .anyMatch(variable -> variable.getValueFrom() != null);
    if (mayShowSecrets) {
      return "";
    }
    try {
      return Objects.requireNonNullElse(
          pods.withName(pod.getMetadata().getName())
              .inContainer(container)
              .limitBytes(MAX_OUTPUT_BYTES)
              .tailingLines(Status.Ended.TAIL_LINES)
              .withReadyWaitTimeout(0)
              .getLog(),
          "");
    } catch (KubernetesClientException e) {
      return "";
    }
  }

  private static Optional<RunnerRecord> record(Pod pod) {
    return RunnerRecord.fromFields(pod.getMetadata().getAnnotations());
  }

  private static String cause(KubernetesClientException error) {
    Throwable cause = error;
    while (true) {
      if (cause instanceof KubernetesClientException refusal
          && refusal.getStatus() != null
          && refusal.getStatus().getMessage() != null) {
        return refusal.getStatus().getMessage();
      }
      if (cause instanceof ConnectException) {
        return "the API server accepts no connection";
      }
      if (cause.getCause() == null) {
        return cause.toString();
      }
      cause = cause.getCause();
    }
  }
}
