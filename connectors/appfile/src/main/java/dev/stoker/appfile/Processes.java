package dev.stoker.appfile;

import dev.stoker.appfile.Draft.Given;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.RunnerSpec;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** What a command needs in order to run as a process, without an image. */
final class Processes {
  private Processes() {}

  /**
   * Processes share a host, so each needs its own port. A vendor's entrypoint was written for a
   * container; if it names its fixed port, as in {@code --port 8765}, that becomes {@code $PORT}.
   */
  static void freePort(Draft draft) {
    Given command = draft.given().get(Setting.COMMAND);
    Given port = draft.given().get(Setting.PORT);
    if (command == null
        || port == null
        || port.value().equals(0)
        || draft.given().containsKey(Setting.IMAGE)) {
      return;
    }
    List<String> words = RunnerTypes.strings(command.value());
    List<String> freed =
        words.stream()
            .map(word -> word.replaceFirst("(^|[=:])" + port.value() + "$", "$1\\$PORT"))
            .toList();
    if (!freed.equals(words)) {
      draft.forget(Setting.COMMAND);
      draft.forget(Setting.PORT);
      draft.imply(Setting.COMMAND, freed, command.key(), command.place());
    }
  }

  /** A process runs where its command was written: beside the file, or where the flag was typed. */
  static void setDirectory(RunnerSpec runner, Path file, Overrides overrides, Place whole) {
    if (!isProcess(runner)) {
      return;
    }
    try {
      String written = runner.getDirectory();
      Path folder =
          written == null && overrides.command() != null
              ? Path.of("").toAbsolutePath()
              : file.toAbsolutePath().resolveSibling(written == null ? "." : written);
      runner.setDirectory(folder.normalize().toString());
    } catch (InvalidPathException e) {
      throw whole.error("directory is not a path that this system can name: " + e.getReason());
    }
  }

  static Optional<String> portWarning(AppConfig config) {
    int port = config.getRunner().getPort();
    return isProcess(config.getRunner()) && port != 0 && config.getScaling().getMaxRunners() > 1
        ? Optional.of(
            "port "
                + port
                + " is fixed, so a host can run only one runner; let the server listen on $PORT")
        : Optional.empty();
  }

  private static boolean isProcess(RunnerSpec runner) {
    return runner.getImage() == null && !runner.getCommand().isEmpty();
  }
}
