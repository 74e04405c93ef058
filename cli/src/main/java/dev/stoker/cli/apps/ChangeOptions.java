package dev.stoker.cli.apps;

import dev.stoker.cli.common.ClusterOptions;
import java.time.Duration;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A mixin for commands that change an app. */
final class ChangeOptions {
  @Mixin private ClusterOptions cluster;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      order = 99,
      defaultValue = "30s",
      description = "How long to wait for the controller's answer (default: ${DEFAULT-VALUE}).")
  private Duration timeout;

  AppChanges open() {
    return AppChanges.open(cluster.cluster(), timeout);
  }
}
