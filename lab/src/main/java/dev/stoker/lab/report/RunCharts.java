package dev.stoker.lab.report;

import dev.stoker.lab.log.Times;
import dev.stoker.lab.report.Buckets.Level;
import dev.stoker.lab.report.Chart.Style;
import dev.stoker.lab.report.Chart.Unit;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The dashboard's charts, for runs that have ended. */
public final class RunCharts {
  private final Buckets main;
  private final boolean dated;

  private RunCharts(Buckets main, boolean dated) {
    this.main = main;
    this.dated = dated;
  }

  /**
   * One run, against its dates if they mean something and otherwise against time from its start.
   */
  public static List<Chart> of(Timeline timeline, long lengthMillis, boolean dated) {
    Buckets run = timeline.finish(lengthMillis);
    var charts = new RunCharts(run, dated);
    return List.of(
        charts
            .empty("Requests, peak", Unit.COUNT)
            .add("In flight", Style.AREA, run.peaks(Level.IN_FLIGHT))
            .add("Queued", Style.AREA, run.peaks(Level.QUEUED)),
        charts
            .empty("Runners, peak", Unit.COUNT)
            .add("Ready", Style.AREA, run.peaks(Level.READY))
            .add("Wanted", Style.DASHED, run.peaks(Level.WANTED)),
        charts
            .empty("Wait and processing, p95", Unit.SECONDS)
            .add("Processing", Style.POINTS, run.durationsP95())
            .add("Wait", Style.POINTS, run.waitsP95()),
        charts.empty("Cold starts, count", Unit.COUNT).add("Starts", Style.AREA, run.starts()));
  }

  /** Two runs of the same span, one over the other. */
  public static List<Chart> compare(Timeline actual, Timeline alternative, long lengthMillis) {
    var charts = new RunCharts(actual.finish(lengthMillis), true);
    Buckets other = alternative.finish(lengthMillis);
    return List.of(
        charts.both("Runners billed, peak", Unit.COUNT, other, run -> run.peaks(Level.BILLED)),
        charts.both(
            "Requests in flight, peak", Unit.COUNT, other, run -> run.peaks(Level.IN_FLIGHT)),
        charts.both("Requests queued, peak", Unit.COUNT, other, run -> run.peaks(Level.QUEUED)),
        charts.both("Wait, p95", Unit.SECONDS, other, Buckets::waitsP95),
        charts.both("Cold starts, count", Unit.COUNT, other, Buckets::starts),
        charts.both("Runners wanted, peak", Unit.COUNT, other, run -> run.peaks(Level.WANTED)));
  }

  private Chart both(
      String title, Unit unit, Buckets other, Function<Buckets, List<@Nullable Double>> series) {
    boolean sparse = unit == Unit.SECONDS;
    return empty(title, unit)
        .add("Actual", sparse ? Style.POINTS : Style.AREA, series.apply(main))
        .add("Alternative", sparse ? Style.POINTS : Style.LINE, series.apply(other));
  }

  private Chart empty(String title, Unit unit) {
    return new Chart(
        title + " per " + Times.length(main.widthMillis()).replace(".0 ", " "),
        dated ? Unit.TIME : Unit.SECONDS,
        unit,
        main.seconds(dated ? 0 : main.start()));
  }
}
