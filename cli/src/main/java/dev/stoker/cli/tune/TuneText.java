package dev.stoker.cli.tune;

import dev.stoker.cli.common.Columns;
import dev.stoker.cli.common.Figures;
import dev.stoker.cli.common.Terminal;
import dev.stoker.cli.tune.TuneReport.Entry;
import dev.stoker.cli.tune.TuneReport.Part;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/** A tuning in words and rows, for the terminal and the page alike. */
final class TuneText {
  private TuneText() {}

  static String of(TuneReport report) {
    var table = new Columns();
    table.row("", "Tuned on", "", "Later part");
    table.row(
        columns(report).stream().map(name -> name.replaceFirst("^(Earlier|Later) ", "")).toArray());
    rows(report).forEach(row -> table.row(row.toArray()));
    var text =
        new StringBuilder(Terminal.safe(heading(report)) + "\n" + terms(report) + "\n\n" + table);
    for (Advice advice : advice(report)) {
      text.append('\n').append(advice.words).append('\n');
      if (!advice.toml.isEmpty()) {
        text.append('\n');
        advice.toml.lines().forEach(line -> text.append(Terminal.safe(line)).append('\n'));
      }
    }
    return text.toString();
  }

  /** A conclusion, and the table to paste for it, if there is one. */
  record Advice(String words, String toml) {}

  static String heading(TuneReport report) {
    return "%s: %s%% of requests should start within %s"
        .formatted(report.app(), percentile(report), span(report.maxWaitSeconds()));
  }

  static String terms(TuneReport report) {
    return "Tuned on the first %s (%s) in %s, and checked on the other %s. Cold start %s."
        .formatted(
            Figures.count(report.earlierRequests(), "request"),
            span(report.splitSeconds()),
            Figures.count(report.simulations(), "simulation"),
            Figures.count(report.laterRequests()),
            span(report.coldStartSeconds()));
  }

  static List<String> columns(TuneReport report) {
    return List.of(
        "",
        "Earlier runner-s",
        "Earlier late",
        "Later runner-s",
        "Later late",
        "Later " + waitName(report),
        "Settings");
  }

  static String waitName(TuneReport report) {
    return "p" + percentile(report) + " wait";
  }

  static List<List<String>> rows(TuneReport report) {
    List<List<String>> rows = new ArrayList<>();
    for (Entry entry : report.frontier()) {
      rows.add(row(entry.equals(report.cheapest()) ? "cheapest" : "", entry));
    }
    rows.add(row("current", report.current()));
    if (report.objective() != null) {
      rows.add(row("objective", report.objective()));
    }
    return rows;
  }

  static List<Advice> advice(TuneReport report) {
    List<Advice> advice = new ArrayList<>();
    Entry cheapest = report.cheapest();
    if (cheapest == null) {
      advice.add(
          new Advice(
              "No settings met the objective with max_runners = %d. Raise it with --set max_runners=N, or accept a longer wait."
                  .formatted(report.maxRunners()),
              ""));
    } else {
      advice.add(
          new Advice(
              "The cheapest settings that met the objective "
                  + verdict(cheapest.later())
                  + ". They replace the app's [scaling] table:",
              cheapest.toml()));
    }
    Entry objective = report.objective();
    if (objective != null) {
      String cost =
          cheapest == null || cheapest.later().runnerSeconds() == 0
              ? ""
              : ", at %s times their cost"
                  .formatted(
                      Figures.decimal(
                          objective.later().runnerSeconds() / cheapest.later().runnerSeconds(), 2));
      advice.add(
          new Advice(
              "The objective policy, untuned, " + verdict(objective.later()) + cost + ":",
              objective.toml()));
    }
    return advice;
  }

  private static String verdict(Part later) {
    return "%s it on the later part (%s late)"
        .formatted(later.met() ? "kept to" : "missed", late(later));
  }

  private static List<String> row(String mark, Entry entry) {
    return List.of(
        mark,
        Figures.count(Math.round(entry.earlier().runnerSeconds())),
        late(entry.earlier()),
        Figures.count(Math.round(entry.later().runnerSeconds())),
        late(entry.later()),
        span(entry.later().waitSeconds()),
        entry.settings());
  }

  private static String late(Part part) {
    return Figures.decimal(100 * part.lateFraction(), 2) + "%";
  }

  private static String percentile(TuneReport report) {
    return BigDecimal.valueOf(report.percentile()).stripTrailingZeros().toPlainString();
  }

  private static String span(double seconds) {
    return Figures.span(Math.round(seconds * 1000));
  }
}
