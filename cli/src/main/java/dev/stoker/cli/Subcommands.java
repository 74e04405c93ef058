package dev.stoker.cli;

import dev.stoker.cli.runners.LogsCommand;
import dev.stoker.cli.runners.WorkerCommand;
import java.util.ArrayList;
import java.util.List;
import picocli.AutoComplete;
import picocli.CommandLine;

/** The commands of {@code stoker}, in the order that its help lists them. */
final class Subcommands {
  private Subcommands() {}

  static List<Class<?>> all() {
    List<Class<?>> commands = new ArrayList<>();
    // Everything in one process.

    // Managing apps.
    commands.add(LogsCommand.class);

    // Looking into the log.

    // Offline.

    // The roles.
    commands.add(WorkerCommand.class);

    // The command itself.
    commands.add(AutoComplete.GenerateCompletion.class);
    commands.add(CommandLine.HelpCommand.class);
    return commands;
  }
}
