package dev.stoker.gateway;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Comparator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The directory of one gateway's caches, which hold callers' bodies: locked, and private. */
final class StateDirectory implements AutoCloseable {
  private static final String TEMPORARY_PREFIX = "stoker-gateway-";
  private static final String LOCK = "gateway.lock";
  private static final String INDEX = "results";

  private final Path path;
  private final boolean temporary;
  private final FileChannel lock;

  private StateDirectory(Path path, boolean temporary) throws IOException {
    this.path = path;
    this.temporary = temporary;
    this.lock = FileChannel.open(path.resolve(LOCK), CREATE, WRITE);
    if (!tryLock(lock)) {
      lock.close();
      throw new IOException(path + ": another gateway uses this directory; give each its own");
    }
    Files.createDirectories(index());
    if (path.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      Files.setPosixFilePermissions(index(), PosixFilePermissions.fromString("rwx------"));
    }
  }

  /** Without a path, a temporary directory that lasts as long as the gateway. */
  static StateDirectory open(@Nullable Path path) throws IOException {
    if (path != null) {
      if (Files.exists(path) && !Files.isDirectory(path)) {
        throw new IOException(path + ": is not a directory");
      }
      return new StateDirectory(Files.createDirectories(path), /* temporary= */ false);
    }
    Path fresh = Files.createTempDirectory(TEMPORARY_PREFIX);
    removeAbandoned(fresh);
    return new StateDirectory(fresh, /* temporary= */ true);
  }

  Path path() {
    return path;
  }

  Path index() {
    return path.resolve(INDEX);
  }

  @Override
  public void close() throws IOException {
    try (lock) {
      if (temporary) {
        remove(path);
      }
    }
  }

  /** A gateway that was killed leaves its directory, unlocked. The index comes after the lock. */
  private static void removeAbandoned(Path own) throws IOException {
    try (DirectoryStream<Path> others =
        Files.newDirectoryStream(own.getParent(), TEMPORARY_PREFIX + "[0-9]*")) {
      for (Path other : others) {
        try {
          if (Files.getOwner(other, LinkOption.NOFOLLOW_LINKS).equals(Files.getOwner(own))
              && Files.isDirectory(other.resolve(INDEX))) {
            removeIfUnlocked(other);
          }
        } catch (IOException | UncheckedIOException raced) {
          // Another gateway that is starting has removed it.
        }
      }
    }
  }

  private static void removeIfUnlocked(Path directory) throws IOException {
    try (FileChannel channel = FileChannel.open(directory.resolve(LOCK), WRITE)) {
      if (tryLock(channel)) {
        remove(directory);
      }
    }
  }

  private static boolean tryLock(FileChannel channel) throws IOException {
    try {
      return channel.tryLock() != null;
    } catch (OverlappingFileLockException heldInThisProcess) {
      return false;
    }
  }

  private static void remove(Path directory) throws IOException {
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    }
  }
}
