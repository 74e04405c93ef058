package dev.stoker.lab.whatif;

import dev.stoker.lab.log.Times;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleFunction;

/** A span as it was, beside the same span under other settings. */
public record WhatIfReport(
    String app,
    long from,
    long to,
    Map<String, String> settings,
    Outcome actual,
    Outcome alternative,
    List<String> assumptions) {
  public static final List<String> COLUMNS = List.of("", "Actual", "Alternative", "Change");

  /** The figures for people, under {@link #COLUMNS}. */
  public List<List<String>> rows() {
    DoubleFunction<String> count = n -> String.format(Locale.ROOT, "%,.0f", n);
    DoubleFunction<String> length = seconds -> Times.length(Math.round(seconds * 1e3));
    List<List<String>> rows = new ArrayList<>();
    rows.add(row("Runner-hours", o -> o.runnerSeconds() / 3600, WhatIfReport::amount));
    rows.add(row("Runner-seconds", Outcome::runnerSeconds, count));
    if (actual.cost() != null) {
      rows.add(row("Cost", o -> Objects.requireNonNullElse(o.cost(), 0.0), WhatIfReport::amount));
    }
    rows.add(row("Cold starts", o -> (double) o.coldStarts(), count));
    rows.add(row("Wait p50", o -> o.waitSeconds().p50(), length));
    rows.add(row("Wait p95", o -> o.waitSeconds().p95(), length));
    rows.add(row("Wait p99", o -> o.waitSeconds().p99(), length));
    rows.add(row("Requests", o -> (double) o.requests(), count));
    rows.add(row("Refused", o -> (double) o.refused(), count));
    rows.add(row("Failed", o -> (double) o.failed(), count));
    if (actual.stillQueued() + alternative.stillQueued() > 0) {
      rows.add(row("Still queued", o -> (double) o.stillQueued(), count));
    }
    return rows;
  }

  private List<String> row(
      String name, ToDoubleFunction<Outcome> figure, DoubleFunction<String> words) {
    double was = figure.applyAsDouble(actual);
    double would = figure.applyAsDouble(alternative);
    String change =
        was == 0 || Math.abs(would - was) < 0.0005 * was
            ? ""
            : String.format(Locale.ROOT, "%+,.1f%%", 100 * (would - was) / was);
    return List.of(name, words.apply(was), words.apply(would), change);
  }

  private static String amount(double value) {
    return String.format(Locale.ROOT, value < 1 ? "%.3f" : "%,.2f", value);
  }
}
