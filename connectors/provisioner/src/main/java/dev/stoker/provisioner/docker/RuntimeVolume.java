package dev.stoker.provisioner.docker;

import com.github.dockerjava.api.DockerClient;
import com.github.dockerjava.api.command.InspectVolumeResponse;
import com.github.dockerjava.api.exception.ConflictException;
import com.github.dockerjava.api.exception.NotFoundException;
import com.github.dockerjava.api.model.HostConfig;
import com.github.dockerjava.api.model.Mount;
import com.github.dockerjava.api.model.MountType;
import com.github.dockerjava.api.model.VolumeOptions;
import dev.stoker.provisioner.backend.WorkerRuntime;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/**
 * The worker's runtime as a Docker volume. It is filled through Docker's API, since a path that the
 * provisioner sees means nothing to the engine when the provisioner is itself in a container.
 */
final class RuntimeVolume {
  /** Written last, so a copy that was cut short is made again. */
  private static final String MARKER = "complete";

  private static final int EXECUTABLE_FILE = 0100755;

  private final DockerClient docker;
  private final WorkerRuntime runtime;
  private final Path scratch;
  private final String family;
  private final String name;

  RuntimeVolume(DockerClient docker, WorkerRuntime runtime, String owner, Path state)
      throws IOException {
    this.docker = docker;
    this.runtime = runtime;
    this.scratch = state.resolve("worker.tar");
    this.family = "stoker-worker-" + owner;
    this.name = family + "-" + runtime.fingerprint();
  }

  Mount readOnlyMount() {
    return mount().withReadOnly(true);
  }

  /** Whether a container that mounts it finds it whole. An operator may have pruned it. */
  boolean isWholeIn(String container) throws IOException {
    String marker = WorkerRuntime.MOUNT + "/" + MARKER;
    try (InputStream archive = docker.copyArchiveFromContainerCmd(container, marker).exec()) {
      return archive.readAllBytes().length > 0;
    } catch (NotFoundException e) {
      return false;
    }
  }

  /** Fills it through a container of any image, which is never started. */
  void fill(String image) throws IOException {
    removeCarrier();
    docker
        .createContainerCmd(image)
        .withName(family)
        .withEntrypoint("none")
        .withHostConfig(
            HostConfig.newHostConfig().withNetworkMode("none").withMounts(List.of(mount())))
        .exec();
    try {
      writeArchive();
      try (InputStream archive = Files.newInputStream(scratch)) {
        docker
            .copyArchiveToContainerCmd(family)
            .withRemotePath(WorkerRuntime.MOUNT)
            .withTarInputStream(archive)
            .exec();
      }
    } finally {
      Files.deleteIfExists(scratch);
      removeCarrier();
    }
  }

  /** Removes the runtimes of earlier versions, once their runners have gone. */
  void removeObsolete() {
    removeCarrier();
    List<InspectVolumeResponse> volumes =
        docker.listVolumesCmd().withFilter("name", List.of(family)).exec().getVolumes();
    for (InspectVolumeResponse volume :
        Objects.requireNonNullElse(volumes, List.<InspectVolumeResponse>of())) {
      if (volume.getName().startsWith(family) && !volume.getName().equals(name)) {
        try {
          docker.removeVolumeCmd(volume.getName()).exec();
        } catch (ConflictException | NotFoundException inUse) {
          // A later start tries again.
        }
      }
    }
  }

  private Mount mount() {
    return new Mount()
        .withType(MountType.VOLUME)
        .withSource(name)
        .withTarget(WorkerRuntime.MOUNT)
        .withVolumeOptions(new VolumeOptions().withNoCopy(true));
  }

  private void removeCarrier() {
    DockerBackend.removeContainer(docker, family);
  }

  private void writeArchive() throws IOException {
    try (var tar =
        new TarArchiveOutputStream(new BufferedOutputStream(Files.newOutputStream(scratch)))) {
      tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (Map.Entry<String, Path> file : runtime.files().entrySet()) {
        var entry = new TarArchiveEntry(file.getKey());
        entry.setSize(Files.size(file.getValue()));
        entry.setMode(EXECUTABLE_FILE);
        tar.putArchiveEntry(entry);
        Files.copy(file.getValue(), tar);
        tar.closeArchiveEntry();
      }
      tar.putArchiveEntry(new TarArchiveEntry(MARKER));
      tar.closeArchiveEntry();
    }
  }
}
