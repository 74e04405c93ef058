package dev.stoker.provisioner.kubernetes;

import dev.stoker.avro.Pair;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.kafka.Cluster;
import dev.stoker.provisioner.ProvisionerException;
import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Digest;
import dev.stoker.provisioner.backend.Images;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.RunnerRecord;
import dev.stoker.provisioner.backend.WorkerRuntime;
import dev.stoker.provisioner.machines.Inventory;
import dev.stoker.provisioner.machines.Machine;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.EnvVarBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.ResourceRequirementsBuilder;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * Puts a launch into Kubernetes' terms.
 *
 * <p>If the app names its command, an init container copies the worker in and the worker runs that
 * command. An image's own entry point cannot be learnt from the API, so without a command the
 * server runs as it is and the worker is a second container.
 */
final class PodSpecs {
  static final String SERVER = "server";
  static final String INSTALLER = "install-worker";

  private static final String GPU = "nvidia.com/gpu";
  private static final String RUNTIME = "stoker-worker";
  private static final int USUAL_PORT = 8000;

  private final Inventory.Kubernetes settings;
  private final String owner;
  private final Map<String, String> workerEnvironment;

  PodSpecs(Inventory.Kubernetes settings, String owner, Map<String, String> workerEnvironment) {
    if (settings.workerSecret() == null
        && Cluster.SECRET_VARIABLES.stream().anyMatch(workerEnvironment::containsKey)) {
      throw new ProvisionerException(
          "credentials for Kafka or the registry must not stand in a pod's spec; put them in a Secret and name it as worker_secret in [kubernetes]");
    }
    this.settings = settings;
    this.owner = owner;
    this.workerEnvironment = workerEnvironment;
  }

  /** Runner ids may have capitals and underscores, which pods' names may not. */
  String name(String runner) {
    String plain = runner.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "-");
    return plain.substring(0, Math.min(plain.length(), 50)) + "-" + Digest.of(owner, runner);
  }

  Pod pod(Launch launch) {
    RunnerRecord record = launch.record();
    PodSpecBuilder pod =
        new PodSpecBuilder()
            .withRestartPolicy("Never")
            .withServiceAccountName(settings.serviceAccount())
            .withAutomountServiceAccountToken(false)
            // A Service named stoker would otherwise set STOKER_PORT and the like.
            .withEnableServiceLinks(false)
            // The pause process then reaps orphans, and a sidecar can measure the server.
            .withShareProcessNamespace(true)
            .withTerminationGracePeriodSeconds(
                seconds(record.gracePeriodMillis()) + seconds(Backend.WORKER_EXIT_MILLIS))
            .withNodeSelector(launch.machine().nodeSelector());
    List<String> taints = new ArrayList<>(launch.machine().tolerations());
    if (gpus(launch) > 0) {
      taints.add(GPU);
      pod.withRuntimeClassName(settings.runtimeClass());
    }
    taints.forEach(
        key -> pod.addNewToleration().withKey(key).withOperator("Exists").endToleration());
    ContainerBuilder server = server(launch, pod);
    if (launch.spec().getCommand().isEmpty()) {
      addSidecar(launch, pod, server);
    } else {
      inject(launch, pod, server);
    }
    return new PodBuilder()
        .withNewMetadata()
        .withName(name(record.runner()))
        .addToLabels(RunnerRecord.OWNER_LABEL, owner)
        .addToLabels("app.kubernetes.io/managed-by", "stoker")
        .addToLabels(RunnerRecord.PREFIX + "app", record.app().replaceAll("[_.-]+$", ""))
        .withAnnotations(record.toFields())
        .endMetadata()
        .withSpec(pod.addToContainers(0, server.build()).build())
        .build();
  }

  static long seconds(long millis) {
    return Math.max(1, (millis + 999) / 1000);
  }

  private ContainerBuilder server(Launch launch, PodSpecBuilder pod) {
    ContainerBuilder server =
        new ContainerBuilder()
            .withName(SERVER)
            .withImage(launch.spec().getImage())
            .withResources(resources(launch));
    for (Pair secret : launch.secrets()) {
      server.addToEnv(fromSecret(secret.getName(), settings.secret(), secret.getValue()));
    }
    if (gpus(launch) == 0) {
      // CUDA images say "all", which would show this pod the GPUs of others.
      server.addToEnv(literal("NVIDIA_VISIBLE_DEVICES", "void"));
    }
    pod.addNewVolume()
        .withName("shared-memory")
        .withNewEmptyDir()
        .withMedium("Memory")
        .withNewSizeLimit(Long.toString(settings.sharedMemoryBytes()))
        .endEmptyDir()
        .endVolume();
    server.addToVolumeMounts(mount("shared-memory", "/dev/shm", false));
    for (Launch.Mount mount : launch.mounts()) {
      String name = "volume-" + Digest.of(mount.volume().source());
      if (!pod.hasMatchingVolume(volume -> volume.getName().equals(name))) {
        pod.addToVolumes(volume(name, mount));
      }
      server.addToVolumeMounts(mount(name, mount.target(), mount.volume().readOnly()));
    }
    return server;
  }

  private void inject(Launch launch, PodSpecBuilder pod, ContainerBuilder server) {
    RunnerSpec spec = launch.spec();
    pod.addNewVolume().withName(RUNTIME).withNewEmptyDir().endEmptyDir().endVolume();
    pod.addToInitContainers(
        stoker(INSTALLER, "provisioner", "--install-worker", WorkerRuntime.MOUNT)
            .addToVolumeMounts(mount(RUNTIME, WorkerRuntime.MOUNT, false))
            .build());
    server
        .withCommand(WorkerRuntime.command())
        .addToVolumeMounts(mount(RUNTIME, WorkerRuntime.MOUNT, true))
        .addAllToEnv(
            workerVariables(
                launch.workerEnvironment(
                    spec.getCommand(),
                    spec.getPort(),
                    launch.serverEnvironment(Launch.Mount::target))));
  }

  private void addSidecar(Launch launch, PodSpecBuilder pod, ContainerBuilder server) {
    RunnerSpec spec = launch.spec();
    int port = spec.getPort() == 0 ? USUAL_PORT : spec.getPort();
    launch
        .serverEnvironment(Launch.Mount::target)
        .forEach(pair -> server.addToEnv(literal(pair.getName(), pair.getValue())));
    server
        .withWorkingDir(spec.getDirectory())
        .addToEnv(
            literal("PORT", Integer.toString(port)),
            literal("STOKER_APP", launch.record().app()),
            literal("STOKER_RUNNER", launch.record().runner()),
            literal("STOKER_REVISION", Integer.toString(launch.order().getRevision())));
    pod.addToContainers(
        stoker("worker", "worker")
            .withEnv(workerVariables(launch.workerEnvironment(List.of(), port, List.of())))
            .build());
  }

  /** A container of Stoker's own image, whose entry point is the stoker command. */
  private ContainerBuilder stoker(String name, String... arguments) {
    Map<String, Quantity> requests =
        Map.of("cpu", new Quantity("50m"), "memory", new Quantity("160Mi"));
    return new ContainerBuilder()
        .withName(name)
        .withImage(settings.workerImage())
        .withArgs(arguments)
        .withResources(new ResourceRequirementsBuilder().withRequests(requests).build())
        .withNewSecurityContext()
        .withRunAsNonRoot(true)
        .withAllowPrivilegeEscalation(false)
        .withNewCapabilities()
        .withDrop("ALL")
        .endCapabilities()
        .endSecurityContext();
  }

  private List<EnvVar> workerVariables(Map<String, String> runnerSettings) {
    Map<String, String> values = new TreeMap<>(workerEnvironment);
    values.putAll(runnerSettings);
    String credentials = settings.workerSecret();
    return values.entrySet().stream()
        .map(
            value ->
                credentials != null && Cluster.SECRET_VARIABLES.contains(value.getKey())
                    ? fromSecret(value.getKey(), credentials, value.getKey())
                    : literal(value.getKey(), value.getValue()))
        .toList();
  }

  private static ResourceRequirements resources(Launch launch) {
    RunnerSpec spec = launch.spec();
    Map<String, Quantity> limits = new HashMap<>();
    if (gpus(launch) > 0) {
      limits.put(GPU, new Quantity(Integer.toString(gpus(launch))));
    }
    if (spec.getMemoryBytes() > 0) {
      long worker = spec.getCommand().isEmpty() ? 0 : Images.WORKER_MEMORY_BYTES;
      limits.put("memory", new Quantity(Long.toString(spec.getMemoryBytes() + worker)));
    }
    Map<String, Quantity> requests = new HashMap<>(limits);
    if (spec.getCpuMillicores() > 0) {
      requests.put("cpu", new Quantity(spec.getCpuMillicores() + "m"));
    }
    return new ResourceRequirementsBuilder().withLimits(limits).withRequests(requests).build();
  }

  private static int gpus(Launch launch) {
    return launch.machine().kind() == Machine.Kind.GPU
        ? launch.record().size()
        : launch.spec().getGpus();
  }

  private static Volume volume(String name, Launch.Mount mount) {
    String source = mount.volume().source();
    var volume = new VolumeBuilder().withName(name);
    return mount.volume().isDirectory()
        ? volume.withNewHostPath(source, "Directory").build()
        : volume.withNewPersistentVolumeClaim(source, false).build();
  }

  private static VolumeMount mount(String volume, String path, boolean readOnly) {
    return new VolumeMountBuilder()
        .withName(volume)
        .withMountPath(path)
        .withReadOnly(readOnly)
        .build();
  }

  /** The kubelet expands $(NAME) in a value, and reads $$ as one dollar. */
  private static EnvVar literal(String name, String value) {
    return new EnvVarBuilder().withName(name).withValue(value.replace("$", "$$")).build();
  }

  private static EnvVar fromSecret(String variable, String secret, String key) {
    return new EnvVarBuilder()
        .withName(variable)
        .withNewValueFrom()
        .withNewSecretKeyRef(key, secret, false)
        .endValueFrom()
        .build();
  }
}
