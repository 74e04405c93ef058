package dev.stoker.gateway;

import dev.stoker.kafka.support.LockedDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.jspecify.annotations.Nullable;

/** The directory of one gateway's caches, which hold callers' bodies: locked, and private. */
final class StateDirectory implements AutoCloseable {
  private final LockedDirectory directory;

  private StateDirectory(LockedDirectory directory) throws IOException {
    this.directory = directory;
    Files.createDirectories(index());
    if (path().getFileSystem().supportedFileAttributeViews().contains("posix")) {
      Files.setPosixFilePermissions(index(), PosixFilePermissions.fromString("rwx------"));
    }
  }

  /** Without a path, a temporary directory that lasts as long as the gateway. */
  static StateDirectory open(@Nullable Path path) throws IOException {
    if (path == null) {
      return new StateDirectory(LockedDirectory.temporary());
    }
    if (Files.exists(path) && !Files.isDirectory(path)) {
      throw new IOException(path + ": is not a directory");
    }
    String taken = path + ": another gateway uses this directory; give each its own";
    return new StateDirectory(
        LockedDirectory.tryLock(path, "gateway.lock").orElseThrow(() -> new IOException(taken)));
  }

  Path path() {
    return directory.path();
  }

  Path index() {
    return path().resolve("results");
  }

  @Override
  public void close() throws IOException {
    directory.close();
  }
}
