package dev.stoker.provisioner;

import dev.stoker.kafka.support.LockedDirectory;
import dev.stoker.provisioner.backend.AtomicFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/** A provisioner's files, locked against every other provisioner until its process ends. */
final class StateDirectory implements AutoCloseable {
  private final LockedDirectory root;

  private StateDirectory(LockedDirectory root) {
    this.root = root;
  }

  static StateDirectory lock(Path directory) {
    try {
      Optional<LockedDirectory> root = LockedDirectory.tryLock(directory, "lock");
      if (root.isPresent()) {
        return new StateDirectory(root.get());
      }
    } catch (IOException e) {
      throw new ProvisionerException(
          "cannot keep state in " + directory + ": it must be a directory that can be written", e);
    }
    throw new ProvisionerException(
        "another provisioner is using " + directory + "; give each its own --id and --state");
  }

  /** The files for one Kafka cluster and prefix. Runner ids repeat between installations. */
  Path scope(String installation) throws IOException {
    Path scope = root.path().resolve(installation);
    if (!Files.isDirectory(scope)) {
      // Runners' output is kept here.
      Files.createDirectory(
          scope,
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    }
    return scope;
  }

  /** The token tells this directory's provisioner from any other with the same id. */
  record Identity(String id, String token) {}

  /** The identity that the runners here are known by; a new one with this id if there is none. */
  static Identity identity(Path scope, String id) throws IOException {
    Path file = scope.resolve("identity");
    Map<String, String> fields = AtomicFiles.read(file);
    var identity =
        new Identity(
            fields.getOrDefault("id", id),
            fields.getOrDefault("token", UUID.randomUUID().toString()));
    AtomicFiles.write(file, Map.of("id", identity.id(), "token", identity.token()));
    return identity;
  }

  @Override
  public void close() throws IOException {
    root.close();
  }
}
