package dev.stoker.cli.common;

import java.nio.file.Files;
import java.nio.file.Path;

/** Refuses a place that cannot be written before the work is done, not after. */
public final class OutputFiles {
  private OutputFiles() {}

  public static void check(Path file) {
    Path folder = file.toAbsolutePath().getParent();
    if (folder == null || (Files.exists(file) && !Files.isRegularFile(file))) {
      throw new CommandException(file + " is not a regular file; name a file to write");
    }
    if (!Files.isDirectory(folder)) {
      throw new CommandException("cannot write " + file + ": there is no directory " + folder);
    }
    if (!Files.isWritable(Files.exists(file) ? file : folder)) {
      throw new CommandException("cannot write " + file + ": permission denied");
    }
  }
}
