package dev.stoker.cli.apps;

import dev.stoker.appfile.AppFile;
import dev.stoker.appfile.AppFiles;
import dev.stoker.appfile.Overrides;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Terminal;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A mixin for commands that read app files. A file's notes, such as ignored keys, go to stderr. */
public final class AppFileOptions {
  @Option(
      names = "--command",
      paramLabel = "LINE",
      order = 20,
      description =
          "The server to run, in place of the file's. It listens on $PORT. No shell is involved.")
  private @Nullable String command;

  @Option(
      names = "--image",
      paramLabel = "IMAGE",
      order = 21,
      description = "The container image to run, in place of the file's.")
  private @Nullable String image;

  @Option(
      names = "--app",
      paramLabel = "NAME",
      order = 22,
      description = "Picks one of a pyproject.toml's apps, or names the app of any other file.")
  private @Nullable String app;

  /** The file's one app, which need not say what to run. */
  public AppFile read(Path file, PrintWriter err) {
    AppFile read = AppFiles.read(file, overrides());
    tell(List.of(read), err);
    return read;
  }

  /** The file's apps, each with something to run. */
  public List<AppFile> readRunnable(Path file, PrintWriter err) {
    return readRunnable(List.of(file), err);
  }

  /** The apps of all the files. If one is at fault, none is returned. */
  public List<AppFile> readRunnable(List<Path> files, PrintWriter err) {
    List<AppFile> apps = new ArrayList<>();
    for (Path file : files) {
      for (AppFile read : readQuietly(file)) {
        for (AppFile other : apps) {
          if (other.name().equals(read.name())) {
            throw new CommandException(
                other.file() + " and " + file + " both describe the app " + read.name());
          }
        }
        apps.add(read.requireRunnable());
      }
    }
    tell(apps, err);
    return apps;
  }

  List<AppFile> readQuietly(Path file) {
    return AppFiles.readAll(file, overrides());
  }

  private Overrides overrides() {
    return new Overrides(app, command, image);
  }

  private static void tell(List<AppFile> apps, PrintWriter err) {
    apps.forEach(read -> read.notes().forEach(note -> err.println(Terminal.safe(note))));
  }
}
