package dev.stoker.cli.common;

import dev.stoker.kafka.support.LockedDirectory;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Path;

/** A directory that this process has to itself. */
public final class WorkDirectory implements Closeable {
  private final LockedDirectory directory;

  private WorkDirectory(LockedDirectory directory) {
    this.directory = directory;
  }

  /** Creates the directory if need be, and refuses one that another process is using. */
  public static WorkDirectory lock(Path path) {
    try {
      return LockedDirectory.tryLock(path, "stoker.lock")
          .map(WorkDirectory::new)
          .orElseThrow(
              () ->
                  new CommandException(
                      path + " is in use by another Stoker; stop it, or choose another --data"));
    } catch (FileAlreadyExistsException e) {
      throw new CommandException(e.getFile() + " is not a directory; choose another --data", e);
    } catch (AccessDeniedException e) {
      throw new CommandException(path + " is not writable; choose another --data", e);
    } catch (IOException e) {
      throw new CommandException("cannot use " + path + " for data: " + e.getMessage(), e);
    }
  }

  /** A new directory, which closing deletes or, after a kill, the next one does. */
  public static WorkDirectory temporary() {
    try {
      return new WorkDirectory(LockedDirectory.temporary());
    } catch (IOException e) {
      throw new CommandException(
          "cannot create a temporary directory (" + e.getMessage() + "); give --data", e);
    }
  }

  public Path path() {
    return directory.path();
  }

  public Path resolve(String name) {
    return path().resolve(name);
  }

  @Override
  public void close() throws IOException {
    directory.close();
  }
}
