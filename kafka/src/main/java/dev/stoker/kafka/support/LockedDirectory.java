package dev.stoker.kafka.support;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** A directory with one user. The lock ends with its process, so it is never stale. */
public final class LockedDirectory implements Closeable {
  private static final String TEMPORARY_PREFIX = "stoker-";

  /** Only a directory with this file is ever swept, whatever its name. */
  private static final String TEMPORARY_LOCK = "temporary.lock";

  /** Closing any channel to a file drops the whole process's lock on it, so ask here first. */
  private static final Set<Path> LOCKED_HERE = new HashSet<>();

  private final Path path;
  private final String lockName;
  private final FileChannel lock;

  private LockedDirectory(Path path, String lockName, FileChannel lock) {
    this.path = path;
    this.lockName = lockName;
    this.lock = lock;
    LOCKED_HERE.add(path.resolve(lockName));
  }

  /** Creates the directory if need be. Empty if another holds the lock file of this name in it. */
  public static Optional<LockedDirectory> tryLock(Path directory, String lockName)
      throws IOException {
    // createDirectories refuses a symbolic link to a directory.
    if (!Files.isDirectory(directory)) {
      Files.createDirectories(directory);
    }
    return acquire(directory.toRealPath(), lockName, CREATE, WRITE);
  }

  /** A new private directory, which closing deletes. Those of killed processes are deleted now. */
  public static LockedDirectory temporary() throws IOException {
    return temporary(Path.of(System.getProperty("java.io.tmpdir")));
  }

  static synchronized LockedDirectory temporary(Path parent) throws IOException {
    Path path = Files.createTempDirectory(parent, TEMPORARY_PREFIX).toRealPath();
    // The file gets its name once it is locked, or another process could take it for abandoned.
    Path unnamed = path.resolve(TEMPORARY_LOCK + ".next");
    FileChannel lock = FileChannel.open(unnamed, CREATE, WRITE);
    try {
      lock.lock();
      Files.move(unnamed, path.resolve(TEMPORARY_LOCK));
    } catch (IOException e) {
      lock.close();
      throw e;
    }
    var directory = new LockedDirectory(path, TEMPORARY_LOCK, lock);
    removeAbandoned(parent, path);
    return directory;
  }

  /** Its real path. */
  public Path path() {
    return path;
  }

  @Override
  public void close() throws IOException {
    synchronized (LockedDirectory.class) {
      if (!lock.isOpen()) {
        return;
      }
      try (lock) {
        if (lockName.equals(TEMPORARY_LOCK)) {
          delete();
        }
      } finally {
        LOCKED_HERE.remove(path.resolve(lockName));
      }
    }
  }

  private static synchronized Optional<LockedDirectory> acquire(
      Path path, String lockName, OpenOption... options) throws IOException {
    Path file = path.resolve(lockName);
    if (LOCKED_HERE.contains(file)) {
      return Optional.empty();
    }
    FileChannel channel = FileChannel.open(file, options);
    boolean locked = false;
    try {
      locked = channel.tryLock() != null;
      return locked ? Optional.of(new LockedDirectory(path, lockName, channel)) : Optional.empty();
    } finally {
      if (!locked) {
        channel.close();
      }
    }
  }

  private static void removeAbandoned(Path parent, Path own) {
    try (DirectoryStream<Path> all =
        Files.newDirectoryStream(parent, TEMPORARY_PREFIX + "[0-9]*")) {
      all.forEach(other -> removeIfAbandoned(other, own));
    } catch (IOException unlistable) {
      // A temporary folder may be writable and not readable.
    }
  }

  private static void removeIfAbandoned(Path other, Path own) {
    try {
      if (Files.isDirectory(other, NOFOLLOW_LINKS)
          && Files.getOwner(other, NOFOLLOW_LINKS).equals(Files.getOwner(own))) {
        Optional<LockedDirectory> abandoned = acquire(other.toRealPath(), TEMPORARY_LOCK, WRITE);
        if (abandoned.isPresent()) {
          abandoned.get().close();
        }
      }
    } catch (IOException | UncheckedIOException notOurs) {
      // It is no temporary directory, or another process has just removed it.
    }
  }

  /** The lock file goes last, so that a deletion which is cut short is taken up again. */
  private void delete() throws IOException {
    Path lockFile = path.resolve(lockName);
    if (!Files.exists(path)) {
      return;
    }
    try (Stream<Path> files = Files.walk(path)) {
      for (Path file : files.skip(1).sorted(Comparator.reverseOrder()).toList()) {
        if (!file.equals(lockFile)) {
          Files.deleteIfExists(file);
        }
      }
    }
    Files.deleteIfExists(lockFile);
    Files.deleteIfExists(path);
  }
}
