package dev.stoker.cli.insight;

import dev.stoker.avro.AppView;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Output;
import dev.stoker.kafka.AppViews;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.usage.UsageReport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker usage}. */
@Command(
    name = "usage",
    description = {
      "Show runner time by app and machine type: starting, busy, idle and draining; and as active, reserved and buffer time.",
      "Without --from it counts from each app's creation, even if retention has removed that part of the log."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker usage",
      "  stoker usage sdxl --from 24h",
      "  stoker usage --from 2025-03-03 --to 2025-03-04 --csv > monday.csv"
    })
public final class UsageCommand implements Callable<Integer> {
  @Parameters(paramLabel = "APP", arity = "0..1", description = "The app (default: all).")
  private @Nullable String app;

  @Option(names = "--csv", description = "Print CSV, in seconds.")
  private boolean csv;

  @Mixin private LogOptions log;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException {
    if (csv && output.json()) {
      throw new CommandException("choose one of --csv and --json");
    }
    List<UsageReport> reports =
        log.where.isFile()
            ? UsageReport.of(log.source(app), log.span()).stream().toList()
            : fromCluster(log.span());
    for (UsageReport report : reports) {
      if (report.from() != null) {
        log.noteStart(report.app(), report.from(), output.err());
      }
    }
    if (csv) {
      output.out().print(UsageText.csv(reports));
    } else {
      output.print(Map.of("apps", reports), () -> UsageText.table(reports));
    }
    return 0;
  }

  private List<UsageReport> fromCluster(Span span) {
    Collection<AppView> views =
        app == null
            ? AppViews.read(log.where.cluster()).values()
            : List.of(
                AppViews.read(log.where.cluster(), app)
                    .orElseThrow(() -> new CommandException("no app is named " + app)));
    List<UsageReport> reports = new ArrayList<>();
    for (AppView view : views) {
      UsageReport.of(view, log.source(view.getApp()), span, System.currentTimeMillis())
          .ifPresent(reports::add);
    }
    return reports;
  }
}
