package dev.stoker.cli.dev;

import dev.stoker.appfile.AppFile;
import dev.stoker.cli.apps.AppFileOptions;
import dev.stoker.cli.common.Lifetime;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code stoker dev}. */
@Command(
    name = "dev",
    description = {
      "Run every role in one process, and deploy the apps given.",
      "It has a Kafka broker of its own unless --bootstrap names yours."
    },
    footer = {
      "%nExamples:",
      "  stoker dev app.toml",
      "  stoker dev app.toml --port 8000 --kafka-port 19092 --data /var/tmp/stoker",
      "  stoker dev app.toml --bootstrap kafka:9092"
    })
public final class DevCommand implements Callable<Integer> {
  @Spec private CommandSpec command;

  @Parameters(paramLabel = "APP.toml", description = "Files of the apps to deploy.")
  private List<Path> files = new ArrayList<>();

  @Mixin private AppFileOptions appFiles;
  @Mixin private DevOptions options;

  @Override
  public Integer call() throws IOException {
    List<AppFile> apps = appFiles.readRunnable(files, command.commandLine().getErr());
    try (var lifetime = new Lifetime()) {
      Dev dev = options.start(lifetime, apps);
      PrintWriter out = command.commandLine().getOut();
      out.println(
          "Stoker is serving at "
              + dev.url()
              + ", with Kafka at "
              + dev.cluster().bootstrap()
              + ". Ctrl-C stops it.");
      apps.forEach(app -> out.println("  POST " + dev.url() + "/v1/apps/" + app.name() + "/run"));
      lifetime.await();
    }
    return 0;
  }
}
