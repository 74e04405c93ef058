package dev.stoker.provisioner.docker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.github.dockerjava.api.DockerClient;
import com.github.dockerjava.api.async.ResultCallback;
import com.github.dockerjava.api.command.InspectContainerResponse.ContainerState;
import com.github.dockerjava.api.command.InspectImageResponse;
import com.github.dockerjava.api.exception.ConflictException;
import com.github.dockerjava.api.exception.NotFoundException;
import com.github.dockerjava.api.model.Frame;
import com.github.dockerjava.api.model.HealthCheck;
import com.github.dockerjava.api.model.LogConfig;
import com.github.dockerjava.core.DefaultDockerClientConfig;
import com.github.dockerjava.core.DockerClientImpl;
import com.github.dockerjava.zerodep.ZerodepDockerHttpClient;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.kafka.Cluster;
import dev.stoker.provisioner.ProvisionerException;
import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Images;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.RunnerRecord;
import dev.stoker.provisioner.backend.Secrets;
import dev.stoker.provisioner.backend.Status;
import dev.stoker.provisioner.backend.WorkerRuntime;
import dev.stoker.provisioner.machines.Inventory;
import dev.stoker.provisioner.machines.Machine;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs each runner as a container of the app's own image, with the worker as its entry point. */
public final class DockerBackend implements Backend {
  private static final Logger LOG = LoggerFactory.getLogger(DockerBackend.class);
  private static final String COPYING = "copying the worker into a Docker volume";

  private final Inventory inventory;
  private final String owner;
  private final Map<String, String> workerEnvironment;
  private final Secrets secrets;
  private final String network;
  private final DockerClient docker;
  private final @Nullable LogConfig logRotation;
  private final RuntimeVolume runtime;
  private final Preparations preparations = new Preparations();

  public DockerBackend(
      Inventory inventory,
      String owner,
      Path state,
      Map<String, String> workerEnvironment,
      Secrets secrets)
      throws IOException {
    this.inventory = inventory;
    this.owner = owner;
    this.workerEnvironment = workerEnvironment;
    this.secrets = secrets;
    // Only a container on the host's network reaches a broker on the host's loopback.
    boolean loopback =
        workerEnvironment
            .getOrDefault(Cluster.BOOTSTRAP, "")
            .matches("(localhost|127\\.[\\d.]+|\\[::1]):.*");
    this.network =
        Objects.requireNonNullElse(inventory.docker().network(), loopback ? "host" : "bridge");
    var files = new WorkerRuntime(inventory.docker().javaHome());
    this.docker = connect(inventory.docker().host());
    this.logRotation = ContainerSpecs.logRotation(defaultLogDriver(docker));
    this.runtime = new RuntimeVolume(docker, files, owner, state);
    runtime.removeObsolete();
  }

  @Override
  public Optional<String> obstacle(RunnerSpec spec) {
    if (spec.getGpus() > 0 && inventory.machines().stream().anyMatch(Machine::elastic)) {
      return Optional.of("the app needs a GPU, and the machines file declares none");
    }
    return Images.obstacle(spec);
  }

  @Override
  public boolean sharesPorts() {
    return network.equals("host") || network.startsWith("container:");
  }

  @Override
  public List<RunnerRecord> list() {
    return docker
        .listContainersCmd()
        .withShowAll(true)
        .withLabelFilter(Map.of(RunnerRecord.OWNER_LABEL, owner))
        .exec()
        .stream()
        .flatMap(container -> RunnerRecord.fromFields(container.getLabels()).stream())
        .toList();
  }

  @Override
  public Optional<String> launch(Launch launch) throws IOException {
    String image = ContainerSpecs.tagged(launch.spec().getImage());
    String pulling = "pulling " + image;
    for (String work : List.of(pulling, COPYING)) {
      if (preparations.underWay(work)) {
        return Optional.of(work);
      }
    }
    InspectImageResponse found;
    try {
      found = docker.inspectImageCmd(image).exec();
    } catch (NotFoundException e) {
      preparations.begin(pulling, () -> docker.pullImageCmd(image).start().awaitCompletion());
      return Optional.of(pulling);
    }
    String name = name(launch.record().runner());
    if (state(name) == null) {
      create(name, launch, image, found);
    }
    if (!runtime.isWholeIn(name)) {
      removeContainer(docker, name);
      preparations.begin(
          COPYING,
          () -> {
            runtime.fill(image);
            return image;
          });
      return Optional.of(COPYING);
    }
    ContainerState state = state(name);
    if (state != null && "created".equals(state.getStatus())) {
      docker.startContainerCmd(name).exec();
    }
    return Optional.empty();
  }

  @Override
  public Status status(String runner) {
    ContainerState state = state(name(runner));
    if (state == null) {
      return new Status.Ended("its container was removed");
    }
    if (Objects.equals(state.getRunning(), true)) {
      return new Status.Running();
    }
    Long code = state.getExitCodeLong();
    if (code == null || "created".equals(state.getStatus())) {
      return new Status.Ended("its container was never started");
    }
    String cause =
        Objects.equals(state.getOOMKilled(), true)
            ? "its container ran out of memory"
            : "its container exited with code " + code;
    return Status.Ended.of(code.intValue(), cause, output(name(runner)));
  }

  @Override
  public void terminate(String runner, long killAfterMillis) {
    try {
      docker.killContainerCmd(name(runner)).withSignal("SIGTERM").exec();
    } catch (NotFoundException | ConflictException e) {
      LOG.debug("{} had already ended", runner);
    }
  }

  @Override
  public boolean remove(String runner) {
    removeContainer(docker, name(runner));
    return state(name(runner)) == null;
  }

  @Override
  public void close() {
    preparations.close();
    try {
      docker.close();
    } catch (IOException e) {
      LOG.debug("the Docker client did not close cleanly", e);
    }
  }

  static void removeContainer(DockerClient docker, String name) {
    try {
      docker.removeContainerCmd(name).withForce(true).withRemoveVolumes(true).exec();
    } catch (NotFoundException | ConflictException e) {
      LOG.debug("{} is gone, or going", name);
    }
  }

  private void create(String name, Launch launch, String image, InspectImageResponse found) {
    RunnerSpec spec = launch.spec();
    Map<String, String> env =
        new HashMap<>(secrets.resolve(launch.record().app(), launch.secrets()));
    env.putAll(workerEnvironment);
    env.putAll(
        launch.workerEnvironment(
            ContainerSpecs.serverCommand(spec, found.getConfig()),
            spec.getPort(),
            launch.serverEnvironment(Launch.Mount::target)));
    // CUDA images say "all", which NVIDIA's runtime obeys where it is the default one.
    List<String> gpus = launch.record().gpuIds();
    env.put("NVIDIA_VISIBLE_DEVICES", gpus.isEmpty() ? "void" : String.join(",", gpus));
    Map<String, String> labels = launch.record().toFields();
    labels.put(RunnerRecord.OWNER_LABEL, owner);
    long sharedMemory = inventory.docker().sharedMemoryBytes();
    docker
        .createContainerCmd(image)
        .withName(name)
        .withLabels(labels)
        .withEntrypoint(WorkerRuntime.command())
        .withEnv(env.entrySet().stream().map(e -> e.getKey() + "=" + e.getValue()).toList())
        // The worker checks health, on a port that the image's own check may not know.
        .withHealthcheck(new HealthCheck().withTest(List.of("NONE")))
        .withHostConfig(
            ContainerSpecs.hostConfig(launch, network, sharedMemory, runtime.readOnlyMount())
                .withLogConfig(logRotation))
        .exec();
  }

  private String name(String runner) {
    return "stoker-" + runner + "-" + owner;
  }

  private @Nullable ContainerState state(String name) {
    try {
      return docker.inspectContainerCmd(name).exec().getState();
    } catch (NotFoundException e) {
      return null;
    }
  }

  private String output(String name) {
    var bytes = new ByteArrayOutputStream();
    try (var reader =
        new ResultCallback.Adapter<Frame>() {
          @Override
          public void onNext(Frame frame) {
            bytes.writeBytes(frame.getPayload());
          }
        }) {
      docker
          .logContainerCmd(name)
          .withStdOut(true)
          .withStdErr(true)
          .withTail(Status.Ended.TAIL_LINES)
          .exec(reader)
          .awaitCompletion(5, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (IOException | RuntimeException e) {
      LOG.debug("Docker's log driver does not give {}'s output back", name, e);
    }
    return bytes.toString(UTF_8);
  }

  private static @Nullable String defaultLogDriver(DockerClient docker) {
    try {
      return docker.infoCmd().exec().getLoggingDriver();
    } catch (RuntimeException e) {
      // A proxy in front of the socket may refuse this call and allow all that runners need.
      LOG.warn("Docker does not name its log driver, so no rotation is set: {}", e.getMessage());
      return null;
    }
  }

  private static DockerClient connect(@Nullable String host) {
    String address = host == null ? "Docker" : "Docker at " + host;
    try {
      var builder = DefaultDockerClientConfig.createDefaultConfigBuilder();
      DefaultDockerClientConfig config =
          (host == null ? builder : builder.withDockerHost(host)).build();
      address = "Docker at " + config.getDockerHost();
      DockerClient docker =
          DockerClientImpl.getInstance(
              config,
              new ZerodepDockerHttpClient.Builder()
                  .dockerHost(config.getDockerHost())
                  .sslConfig(config.getSSLConfig())
                  .connectionTimeout(Duration.ofSeconds(10))
                  .responseTimeout(Duration.ofMinutes(5))
                  .build());
      docker.versionCmd().exec();
      return docker;
    } catch (RuntimeException e) {
      throw new ProvisionerException(
          "%s cannot be used (%s); check that it runs and that this user may use its socket"
              .formatted(address, e.getMessage()),
          e);
    }
  }
}
