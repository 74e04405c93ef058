package dev.stoker.appfile;

import dev.stoker.avro.AppConfig;
import java.nio.file.Path;
import java.util.List;

/**
 * One app, read from a file and checked.
 *
 * @param format the kind of file, in words
 * @param settings every setting's effective value and where it came from
 * @param ignored the keys that mean nothing here
 * @param notes lines that the user should see once
 */
public record AppFile(
    Path file,
    String format,
    String name,
    AppConfig config,
    List<Sourced> settings,
    List<String> ignored,
    List<String> notes) {

  /**
   * A setting in force.
   *
   * @param table {@code scaling} or {@code runner}
   * @param source a key and its line, a flag, or the profile whose default it is
   * @param effective false if another setting makes the engine disregard it
   */
  public record Sourced(
      String table, String name, String value, String source, boolean effective) {}

  /** Whether the file says what to run, which a simulation does not need. */
  public boolean isRunnable() {
    return config.getRunner().getImage() != null || !config.getRunner().getCommand().isEmpty();
  }

  /** This app, if runners can be started for it. */
  public AppFile requireRunnable() {
    if (!isRunnable()) {
      throw new ConfigException(
          file
              + ": nothing to run for "
              + name
              + "; pass --command or --image, or set one under [runner]");
    }
    return this;
  }
}
