package dev.stoker.cli.bench;

import dev.stoker.cli.common.Columns;
import dev.stoker.cli.common.Figures;
import dev.stoker.lab.bench.Case;
import dev.stoker.lab.bench.Comparison;
import dev.stoker.lab.bench.Comparison.Score;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What {@code bench policy} prints. The ratios are of the objective policy's cost to a rival's. */
record PolicyBenchReport(
    List<Row> rows, int met, @Nullable Double meanVsBestRival, @Nullable Double meanVsYardstick) {

  record Row(
      String trace,
      int slots,
      double coldStartSeconds,
      double maxWaitSeconds,
      double percentile,
      double runnerSeconds,
      double lateFraction,
      boolean met,
      @Nullable Score fixed,
      @Nullable Score fal,
      @Nullable Score kpa,
      @Nullable Double yardstickRunnerSeconds,
      @Nullable Double vsBestRival,
      @Nullable Double vsYardstick,
      @Nullable Double bestRivalVsYardstick) {}

  static PolicyBenchReport of(List<Comparison> comparisons) {
    List<Row> rows = comparisons.stream().map(PolicyBenchReport::row).toList();
    return new PolicyBenchReport(
        rows,
        (int) rows.stream().filter(Row::met).count(),
        geometricMean(rows, Row::vsBestRival),
        geometricMean(rows, Row::vsYardstick));
  }

  String text(boolean withRivals) {
    List<Object> header =
        new ArrayList<>(List.of("Trace", "Slots", "Cold", "Objective", "Late", "Met", "Runner-s"));
    if (withRivals) {
      header.addAll(List.of("Fixed", "fal", "KPA", "vs best"));
    }
    if (meanVsYardstick != null) {
      header.addAll(
          withRivals ? List.of("vs yardstick", "Best vs yardstick") : List.of("vs yardstick"));
    }
    var table = new Columns().row(header.toArray());
    rows.forEach(row -> table.row(cells(row, withRivals).subList(0, header.size()).toArray()));
    return table
        + "\nSimulated. The objective was met on "
        + met
        + " of "
        + Figures.count(rows.size(), "row")
        + ".\n"
        + meanLine("the best rival here", meanVsBestRival)
        + meanLine("the yardstick", meanVsYardstick);
  }

  private static List<Object> cells(Row row, boolean withRivals) {
    String percentile = BigDecimal.valueOf(row.percentile).stripTrailingZeros().toPlainString();
    List<Object> cells =
        new ArrayList<>(
            List.of(
                row.trace,
                row.slots,
                span(row.coldStartSeconds),
                percentile + "% in " + span(row.maxWaitSeconds),
                Figures.decimal(100 * row.lateFraction, 2) + "%",
                row.met ? "yes" : "NO",
                Figures.count(Math.round(row.runnerSeconds))));
    if (withRivals) {
      cells.addAll(
          List.of(cost(row.fixed), cost(row.fal), cost(row.kpa), ratioText(row.vsBestRival)));
    }
    cells.addAll(List.of(ratioText(row.vsYardstick), ratioText(row.bestRivalVsYardstick)));
    return cells;
  }

  private static Row row(Comparison comparison) {
    Case row = comparison.row();
    double cost = comparison.objective().runnerSeconds();
    return new Row(
        row.trace(),
        row.slots(),
        row.coldStartMillis() / 1000.0,
        row.maxWaitMillis() / 1000.0,
        row.percentile(),
        cost,
        comparison.objective().lateFraction(),
        comparison.met(),
        comparison.fixed(),
        comparison.fal(),
        comparison.kpa(),
        row.yardstickRunnerSeconds(),
        ratio(cost, comparison.bestRivalRunnerSeconds()),
        ratio(cost, row.yardstickRunnerSeconds()),
        ratio(comparison.bestRivalRunnerSeconds(), row.yardstickRunnerSeconds()));
  }

  private static @Nullable Double ratio(@Nullable Double cost, @Nullable Double other) {
    return cost == null || other == null || other == 0 ? null : cost / other;
  }

  private static @Nullable Double geometricMean(
      List<Row> rows, Function<Row, @Nullable Double> ratio) {
    OptionalDouble mean =
        rows.stream().map(ratio).filter(Objects::nonNull).mapToDouble(Math::log).average();
    return mean.isPresent() ? Math.exp(mean.getAsDouble()) : null;
  }

  private static String meanLine(String rival, @Nullable Double mean) {
    return mean == null
        ? ""
        : "Cost against " + rival + ", geometric mean: " + Figures.decimal(mean, 3) + "\n";
  }

  private static String cost(@Nullable Score score) {
    return score == null ? "none met" : Figures.count(Math.round(score.runnerSeconds()));
  }

  private static String ratioText(@Nullable Double ratio) {
    return ratio == null ? "-" : Figures.decimal(ratio, 2);
  }

  private static String span(double seconds) {
    return Figures.span(Math.round(seconds * 1000));
  }
}
