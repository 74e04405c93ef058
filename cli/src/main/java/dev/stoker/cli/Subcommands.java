package dev.stoker.cli;

import dev.stoker.cli.apps.CheckCommand;
import dev.stoker.cli.apps.DecisionsCommand;
import dev.stoker.cli.apps.DeleteCommand;
import dev.stoker.cli.apps.DeployCommand;
import dev.stoker.cli.apps.RollbackCommand;
import dev.stoker.cli.apps.ScaleCommand;
import dev.stoker.cli.apps.StatusCommand;
import dev.stoker.cli.bench.BenchCommand;
import dev.stoker.cli.controller.ControllerCommand;
import dev.stoker.cli.demo.DemoCommand;
import dev.stoker.cli.dev.DevCommand;
import dev.stoker.cli.gateway.GatewayCommand;
import dev.stoker.cli.insight.ExplainCommand;
import dev.stoker.cli.insight.ExportCommand;
import dev.stoker.cli.insight.ReplayCommand;
import dev.stoker.cli.insight.UsageCommand;
import dev.stoker.cli.insight.WhatIfCommand;
import dev.stoker.cli.provisioner.DrainCommand;
import dev.stoker.cli.provisioner.ProvisionerCommand;
import dev.stoker.cli.runners.LogsCommand;
import dev.stoker.cli.runners.WorkerCommand;
import dev.stoker.cli.simulate.SimulateCommand;
import dev.stoker.cli.tune.TuneCommand;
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
    commands.add(DemoCommand.class);
    commands.add(DevCommand.class);

    // Managing apps.
    commands.add(DeployCommand.class);
    commands.add(ScaleCommand.class);
    commands.add(StatusCommand.class);
    commands.add(DecisionsCommand.class);
    commands.add(RollbackCommand.class);
    commands.add(DeleteCommand.class);
    commands.add(LogsCommand.class);
    commands.add(DrainCommand.class);

    // Looking into the log.
    commands.add(ExplainCommand.class);
    commands.add(WhatIfCommand.class);
    commands.add(UsageCommand.class);
    commands.add(ReplayCommand.class);
    commands.add(ExportCommand.class);

    // Offline.
    commands.add(CheckCommand.class);
    commands.add(SimulateCommand.class);
    commands.add(TuneCommand.class);
    commands.add(BenchCommand.class);

    // The roles.
    commands.add(GatewayCommand.class);
    commands.add(ControllerCommand.class);
    commands.add(WorkerCommand.class);
    commands.add(ProvisionerCommand.class);

    // The command itself.
    commands.add(AutoComplete.GenerateCompletion.class);
    commands.add(CommandLine.HelpCommand.class);
    return commands;
  }
}
