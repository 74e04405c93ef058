package dev.stoker.cli.insight;

import dev.stoker.cli.common.Columns;
import dev.stoker.cli.common.Output;
import dev.stoker.cli.common.OutputFiles;
import dev.stoker.cli.common.PriceOption;
import dev.stoker.lab.log.Times;
import dev.stoker.lab.report.HtmlReport;
import dev.stoker.lab.whatif.Recording;
import dev.stoker.lab.whatif.WhatIf;
import dev.stoker.lab.whatif.WhatIfReport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker what-if}. */
@Command(
    name = "what-if",
    description =
        "Run an app's recorded arrivals, durations and cold starts under other settings, beside what really happened.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker what-if sdxl --set keep_alive=300 --from 24h --price 1.10",
      "  stoker what-if sdxl --set max_wait=5s --set max_runners=20 --html what-if.html"
    })
public final class WhatIfCommand implements Callable<Integer> {
  @Parameters(paramLabel = "APP", arity = "0..1", description = "The app; a file names its own.")
  private @Nullable String app;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description =
          "A scaling setting, by any of its names. Repeat it for more. With none, the result shows how well the simulation fits this app.")
  private Map<String, String> settings = new LinkedHashMap<>();

  @Mixin private PriceOption priceOption;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Also write the figures and charts as one HTML file.")
  private @Nullable Path html;

  @Mixin private LogOptions log;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException {
    Double price = priceOption.perRunnerHour();
    if (html != null) {
      OutputFiles.check(html);
    }
    var whatIf = new WhatIf(Recording.read(log.source(app), log.span()), settings);
    WhatIfReport report = whatIf.report(price);
    log.noteStart(report.app(), report.from(), output.err());
    if (html != null) {
      var page = new HtmlReport(title(report), Times.between(report.from(), report.to()));
      whatIf.charts().forEach(page::chart);
      page.table("Figures", WhatIfReport.COLUMNS, report.rows())
          .list("Assumptions", report.assumptions())
          .write(html);
    }
    output.print(report, () -> text(report));
    return 0;
  }

  private static String title(WhatIfReport report) {
    String changes =
        report.settings().entrySet().stream()
            .map(each -> each.getKey() + " = " + each.getValue())
            .collect(Collectors.joining(", "));
    return report.app() + " with " + (changes.isEmpty() ? "unchanged settings" : changes);
  }

  private static String text(WhatIfReport report) {
    var table = new Columns().row(WhatIfReport.COLUMNS.toArray());
    report.rows().forEach(row -> table.row(row.toArray()));
    return "%s, %s\n\n%s\nThe alternative is a simulation. It assumes:\n- %s"
        .formatted(
            title(report),
            Times.between(report.from(), report.to()),
            table,
            String.join("\n- ", report.assumptions()));
  }
}
