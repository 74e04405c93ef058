package dev.stoker.provisioner.docker;

import com.github.dockerjava.api.model.ContainerConfig;
import com.github.dockerjava.api.model.DeviceRequest;
import com.github.dockerjava.api.model.HostConfig;
import com.github.dockerjava.api.model.LogConfig;
import com.github.dockerjava.api.model.Mount;
import com.github.dockerjava.api.model.MountType;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.provisioner.ProvisionerException;
import dev.stoker.provisioner.backend.Images;
import dev.stoker.provisioner.backend.Launch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts a launch into Docker's terms. */
final class ContainerSpecs {
  private static final int SHARES_PER_CORE = 1024;
  private static final int MAX_SHARES = 262_144;

  private ContainerSpecs() {}

  /** The app's command or, if it has none, what {@code docker run} would have run. */
  static List<String> serverCommand(RunnerSpec spec, @Nullable ContainerConfig image) {
    if (!spec.getCommand().isEmpty()) {
      return spec.getCommand();
    }
    List<String> own =
        image == null
            ? List.of()
            : Stream.of(image.getEntrypoint(), image.getCmd())
                .filter(Objects::nonNull)
                .flatMap(Arrays::stream)
                .toList();
    if (own.isEmpty()) {
      throw new ProvisionerException(
          spec.getImage() + " has no entry point; give the app a command");
    }
    return own;
  }

  static HostConfig hostConfig(Launch launch, String network, long sharedMemory, Mount runtime) {
    List<Mount> mounts = new ArrayList<>(List.of(runtime));
    for (Launch.Mount mount : launch.mounts()) {
      mounts.add(
          new Mount()
              .withType(mount.volume().isDirectory() ? MountType.BIND : MountType.VOLUME)
              .withSource(mount.volume().source())
              .withTarget(mount.target())
              .withReadOnly(mount.volume().readOnly()));
    }
    HostConfig config =
        HostConfig.newHostConfig()
            // A JVM as process 1 would not reap the server's orphans.
            .withInit(true)
            .withNetworkMode(network)
            .withShmSize(sharedMemory)
            .withSecurityOpts(List.of("no-new-privileges"))
            .withMounts(mounts);
    List<String> gpus = launch.record().gpuIds();
    if (!gpus.isEmpty()) {
      // What "docker run --gpus device=..." sends.
      var request =
          new DeviceRequest().withDeviceIds(gpus).withCapabilities(List.of(List.of("gpu")));
      config.withDeviceRequests(List.of(request));
    }
    RunnerSpec spec = launch.spec();
    if (spec.getMemoryBytes() > 0) {
      config.withMemory(spec.getMemoryBytes() + Images.WORKER_MEMORY_BYTES);
    }
    if (spec.getCpuMillicores() > 0) {
      // A weight rather than a cap, which would slow loading a model on an idle host.
      long shares = spec.getCpuMillicores() * SHARES_PER_CORE / 1000;
      config.withCpuShares((int) Math.max(2, Math.min(MAX_SHARES, shares)));
    }
    return config;
  }

  /**
   * Bounds a container's log. Docker's usual driver keeps all output unless told otherwise; the
   * others bound it themselves or send it elsewhere, and most refuse these options.
   */
  static @Nullable LogConfig logRotation(@Nullable String defaultDriver) {
    return LogConfig.LoggingType.JSON_FILE.getType().equals(defaultDriver)
        ? new LogConfig(LogConfig.LoggingType.JSON_FILE, Map.of("max-size", "16m", "max-file", "2"))
        : null;
  }

  /** Asked for a name without a tag, Docker's API pulls every tag there is. */
  static String tagged(String image) {
    return image.substring(image.lastIndexOf('/') + 1).contains(":") ? image : image + ":latest";
  }
}
