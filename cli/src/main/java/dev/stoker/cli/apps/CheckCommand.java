package dev.stoker.cli.apps;

import dev.stoker.appfile.AppFile;
import dev.stoker.cli.common.Columns;
import dev.stoker.cli.common.Output;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code stoker check}. */
@Command(
    name = "check",
    description =
        "Check an app file, and print each setting in force and where it came from. It needs no Kafka.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker check app.toml",
      "  stoker check cerebrium.toml --command 'python3 server.py'",
      "  stoker check pcc-deploy.toml --json | jq .scaling.max_runners"
    })
public final class CheckCommand implements Runnable {
  @Parameters(
      paramLabel = "FILE",
      arity = "1..*",
      description = "App files, Stoker's or a vendor's.")
  private List<Path> files;

  @Mixin private AppFileOptions fileOptions;
  @Mixin private Output output;

  record Value(String value, String source, boolean effective) {}

  record Report(
      String app,
      String file,
      String format,
      String profile,
      boolean runnable,
      Map<String, Value> scaling,
      Map<String, Value> runner,
      List<String> ignored,
      List<String> notes) {}

  @Override
  public void run() {
    List<AppFile> apps =
        files.stream().flatMap(file -> fileOptions.readQuietly(file).stream()).toList();
    String gap = apps.size() > 1 ? "\n\n" : "";
    for (AppFile app : apps) {
      var report =
          new Report(
              app.name(),
              app.file().toString(),
              app.format(),
              app.config().getProfile().name().toLowerCase(Locale.ROOT),
              app.isRunnable(),
              table(app, "scaling"),
              table(app, "runner"),
              app.ignored(),
              app.notes());
      output.print(report, () -> text(report) + gap);
    }
  }

  private static Map<String, Value> table(AppFile app, String table) {
    Map<String, Value> values = new LinkedHashMap<>();
    app.settings().stream()
        .filter(setting -> setting.table().equals(table))
        .forEach(s -> values.put(s.name(), new Value(s.value(), s.source(), s.effective())));
    return values;
  }

  private static String text(Report report) {
    var columns = new Columns();
    addRows(columns.row().row("[scaling]"), report.scaling);
    addRows(columns.row().row("[runner]"), report.runner);
    var text =
        new StringBuilder(
            "%s: %s, %s profile%n%s".formatted(report.app, report.format, report.profile, columns));
    report.notes.forEach(note -> text.append('\n').append(note));
    if (!report.runnable) {
      text.append("\nIt can be simulated as it is. To deploy it, add --command or --image.");
    }
    return text.toString().stripTrailing();
  }

  private static void addRows(Columns columns, Map<String, Value> values) {
    values.forEach(
        (name, value) -> {
          if (value.effective) {
            columns.row(name, value.value, value.source);
          }
        });
  }
}
