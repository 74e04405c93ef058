package dev.stoker.cli.simulate;

import static dev.stoker.cli.common.Figures.count;
import static dev.stoker.cli.common.Figures.decimal;
import static dev.stoker.cli.common.Figures.percent;
import static dev.stoker.cli.common.Figures.span;

import dev.stoker.cli.common.Columns;
import dev.stoker.lab.sim.SimulationResult;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What {@code stoker simulate} prints. The components are its JSON fields; times are seconds. */
record SimulationReport(
    String app,
    int requests,
    int completed,
    int rejected,
    int failed,
    int unfinished,
    int starts,
    int peakRunners,
    BigDecimal runnerSeconds,
    @Nullable Double cost,
    double utilization,
    double lateFraction,
    int late,
    int measured,
    BigDecimal lateAfterSeconds,
    Spread waitSeconds,
    BigDecimal simulatedSeconds,
    List<List<Number>> timeline) {

  record Spread(BigDecimal p50, BigDecimal p95, BigDecimal p99, BigDecimal max) {}

  static SimulationReport of(String app, SimulationResult result, @Nullable Double pricePerHour) {
    var waits = result.waits();
    return new SimulationReport(
        app,
        result.requests(),
        result.completed(),
        result.rejected(),
        result.failed(),
        result.unfinished(),
        result.starts(),
        result.peakRunners(),
        seconds(Math.round(result.runnerSeconds() * 1000)),
        pricePerHour == null ? null : result.runnerSeconds() / 3600 * pricePerHour,
        result.utilization(),
        result.lateFraction(),
        result.late(),
        result.measured(),
        seconds(result.lateAfterMillis()),
        new Spread(
            seconds(waits.percentileMillis(50)),
            seconds(waits.percentileMillis(95)),
            seconds(waits.percentileMillis(99)),
            seconds(waits.percentileMillis(100))),
        seconds(result.endMillis()),
        result.timeline().stream()
            .map(step -> List.<Number>of(seconds(step.millis()), step.runners()))
            .toList());
  }

  Columns lines(long coldStartMillis) {
    var lines = new Columns();
    lines.row("App", app + ", over " + spanOf(simulatedSeconds) + " of simulated time");
    lines.row(
        "Requests",
        "%s: %s completed, %s refused, %s failed%s"
            .formatted(
                count(requests),
                count(completed),
                count(rejected),
                count(failed),
                unfinished == 0 ? "" : ", " + count(unfinished) + " unfinished"));
    lines.row(
        "Waits",
        "p50 %s, p95 %s, p99 %s, longest %s"
            .formatted(
                spanOf(waitSeconds.p50),
                spanOf(waitSeconds.p95),
                spanOf(waitSeconds.p99),
                spanOf(waitSeconds.max)));
    lines.row(
        "Late",
        "%s did not start within %s (%s of %s)"
            .formatted(
                percent(lateFraction), spanOf(lateAfterSeconds), count(late), count(measured)));
    lines.row("Cold starts", count(starts) + ", of " + span(coldStartMillis) + " each");
    lines.row("Runners", count(peakRunners) + " at the peak");
    lines.row("Utilization", percent(utilization));
    lines.row(
        "Runner-hours",
        decimal(runnerSeconds.doubleValue() / 3600, 2)
            + " ("
            + count(Math.round(runnerSeconds.doubleValue()))
            + " s)");
    if (cost != null) {
      lines.row("Cost", decimal(cost, 2));
    }
    return lines;
  }

  private static BigDecimal seconds(long millis) {
    BigDecimal seconds = BigDecimal.valueOf(millis, 3).stripTrailingZeros();
    return seconds.scale() < 0 ? seconds.setScale(0) : seconds;
  }

  private static String spanOf(BigDecimal seconds) {
    return span(seconds.movePointRight(3).longValue());
  }
}
