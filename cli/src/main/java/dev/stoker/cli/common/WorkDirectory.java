package dev.stoker.cli.common;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.common.utils.Utils;

/** A directory that this process has to itself. */
public final class WorkDirectory implements Closeable {
  private final Path path;
  private final Closeable release;

  private WorkDirectory(Path path, Closeable release) {
    this.path = path;
    this.release = release;
  }

  /** Creates the directory if need be, and refuses one that another process is using. */
  public static WorkDirectory lock(Path path) {
    try {
      // createDirectories refuses a symbolic link to a directory.
      if (!Files.isDirectory(path)) {
        Files.createDirectories(path);
      }
      FileChannel lock = FileChannel.open(path.resolve("stoker.lock"), CREATE, WRITE);
      if (lock.tryLock() == null) {
        lock.close();
        throw new CommandException(
            path + " is in use by another Stoker; stop it, or choose another --data");
      }
      return new WorkDirectory(path, lock);
    } catch (FileAlreadyExistsException e) {
      throw new CommandException(e.getFile() + " is not a directory; choose another --data", e);
    } catch (AccessDeniedException e) {
      throw new CommandException(path + " is not writable; choose another --data", e);
    } catch (IOException e) {
      throw new CommandException("cannot use " + path + " for data: " + e.getMessage(), e);
    }
  }

  /** A new directory, which closing deletes. */
  public static WorkDirectory temporary() {
    try {
      Path path = Files.createTempDirectory("stoker-");
      return new WorkDirectory(path, () -> Utils.delete(path.toFile()));
    } catch (IOException e) {
      throw new CommandException(
          "cannot create a temporary directory (" + e.getMessage() + "); give --data", e);
    }
  }

  public Path path() {
    return path.toAbsolutePath();
  }

  public Path resolve(String name) {
    return path().resolve(name);
  }

  @Override
  public void close() throws IOException {
    release.close();
  }
}
