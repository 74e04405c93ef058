package dev.stoker.cli.tune;

import dev.stoker.cli.tune.TuneReport.Entry;
import dev.stoker.cli.tune.TuneReport.Part;
import dev.stoker.lab.report.Chart;
import dev.stoker.lab.report.HtmlReport;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A tuning as a page: the frontier, as it did on the later part. */
final class TunePage {
  private TunePage() {}

  static HtmlReport of(TuneReport report) {
    var page =
        new HtmlReport(TuneText.heading(report), TuneText.terms(report))
            .chart(
                plot(
                    report, "late requests", Chart.Unit.PERCENT, part -> 100 * part.lateFraction()))
            .chart(plot(report, TuneText.waitName(report), Chart.Unit.SECONDS, Part::waitSeconds))
            .table("Frontier", TuneText.columns(report), TuneText.rows(report));
    for (TuneText.Advice advice : TuneText.advice(report)) {
      page.code(advice.words(), advice.toml());
    }
    return page;
  }

  private static Chart plot(
      TuneReport report, String label, Chart.Unit unit, ToDoubleFunction<Part> x) {
    return Chart.scatter(
        "Cost against " + label + ", on the later part",
        label,
        unit,
        "runner-seconds",
        Chart.Unit.NUMBER,
        Stream.of(
                new Chart.Cloud(
                    "frontier", report.frontier().stream().map(entry -> point(entry, x)).toList()),
                dot("cheapest", report.cheapest(), x),
                dot("current", report.current(), x),
                dot("objective policy", report.objective(), x))
            .filter(cloud -> !cloud.points().isEmpty())
            .toList());
  }

  private static Chart.Cloud dot(String label, @Nullable Entry entry, ToDoubleFunction<Part> x) {
    return new Chart.Cloud(label, entry == null ? List.of() : List.of(point(entry, x)));
  }

  private static Chart.Point point(Entry entry, ToDoubleFunction<Part> x) {
    return new Chart.Point(
        x.applyAsDouble(entry.later()), entry.later().runnerSeconds(), entry.settings());
  }
}
