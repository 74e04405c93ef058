package dev.stoker.cli.insight;

import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.CommandException;
import dev.stoker.kafka.Cluster;
import dev.stoker.lab.log.ClusterLog;
import dev.stoker.lab.log.ExportFile;
import dev.stoker.lab.log.LogSource;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A mixin that says where a log is: in a cluster, or in an export. */
final class SourceOptions {
  @Option(
      names = "--file",
      paramLabel = "FILE",
      order = 90,
      description = "Read a file that 'stoker export' wrote, in place of a cluster.")
  private @Nullable Path file;

  @Mixin private ClusterOptions clusterOptions;

  boolean isFile() {
    return file != null;
  }

  Cluster cluster() {
    return clusterOptions.cluster();
  }

  /** An export names its app, so the app need not be given for one. */
  LogSource source(@Nullable String app) {
    if (file == null) {
      if (app == null) {
        throw new CommandException("name the app, or give --file");
      }
      return new ClusterLog(cluster(), app);
    }
    var export = new ExportFile(file);
    if (app != null && !app.equals(export.app())) {
      throw new CommandException(file + " holds the log of " + export.app() + ", not of " + app);
    }
    return export;
  }
}
