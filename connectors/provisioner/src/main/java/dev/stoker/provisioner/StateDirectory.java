package dev.stoker.provisioner;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.stoker.provisioner.backend.AtomicFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

/** A provisioner's files, locked against every other provisioner until its process ends. */
final class StateDirectory implements AutoCloseable {
  /** Closing any channel to a file drops the whole process's lock on it, so ask here first. */
  private static final Set<Path> LOCKED_HERE = ConcurrentHashMap.newKeySet();

  private final Path root;
  private final FileChannel lock;

  private StateDirectory(Path root, FileChannel lock) {
    this.root = root;
    this.lock = lock;
  }

  static StateDirectory lock(Path directory) {
    try {
      Path root = Files.createDirectories(directory).toRealPath();
      synchronized (LOCKED_HERE) {
        if (!LOCKED_HERE.contains(root)) {
          FileChannel channel = FileChannel.open(root.resolve("lock"), CREATE, WRITE);
          if (channel.tryLock() != null) {
            LOCKED_HERE.add(root);
            return new StateDirectory(root, channel);
          }
          channel.close();
        }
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
    Path scope = root.resolve(installation);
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
    lock.close();
    LOCKED_HERE.remove(root);
  }
}
