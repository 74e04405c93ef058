package dev.stoker.cli.apps;

import static dev.stoker.cli.common.Figures.clock;
import static dev.stoker.cli.common.Figures.count;
import static dev.stoker.cli.common.Figures.percent;
import static dev.stoker.cli.common.Figures.span;

import dev.stoker.appfile.Durations;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Forecast;
import dev.stoker.avro.Load;
import dev.stoker.avro.Percentiles;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.avro.RunnerFailure;
import dev.stoker.avro.RunnerView;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Totals;
import dev.stoker.cli.common.Columns;
import dev.stoker.schemas.internal.Derived;
import java.math.BigDecimal;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Apps' views as text for people. */
final class StatusText {
  private static final int MOST_RUNNERS_SHOWN = 50;
  private static final int MOST_UPCOMING_SHOWN = 3;

  private StatusText() {}

  static String overview(List<AppView> views) {
    if (views.isEmpty()) {
      return "No app is deployed. 'stoker deploy FILE' adds one.";
    }
    var table =
        new Columns()
            .row(
                "APP",
                "REVISION",
                "WANTED",
                "READY",
                "STARTING",
                "DRAINING",
                "RUNNING",
                "QUEUED",
                "NOTE");
    for (AppView view : views) {
      Load load = view.getLoad();
      table.row(
          view.getApp(),
          view.getRevision(),
          view.getWanted(),
          load.getReady(),
          load.getPending() + load.getStarting(),
          load.getDraining(),
          load.getRunning(),
          load.getQueued(),
          obstacles(view).stream().findFirst().orElse(state(view)));
    }
    return table.toString();
  }

  static String detail(AppView view, long now) {
    Load load = view.getLoad();
    Scaling scaling = view.getConfig().getScaling();
    String state = state(view);
    var facts = new Columns();
    facts.row(
        "App",
        view.getApp()
            + " ("
            + words(view.getConfig().getProfile())
            + " profile), as of "
            + clock(view.getTime()));
    facts.row("Revision", view.getRevision() + (state.isEmpty() ? "" : ", " + state));
    facts.row(
        "Wanted",
        view.getWanted()
            + " (from "
            + view.getWorkings().getMinRunners()
            + " to "
            + scaling.getMaxRunners()
            + "): "
            + view.getReason());
    facts.row(
        "Runners",
        "%s ready, %s starting, %s waiting for capacity, %s draining"
            .formatted(load.getReady(), load.getStarting(), load.getPending(), load.getDraining()));
    facts.row(
        "Requests", count(load.getRunning()) + " running, " + count(load.getQueued()) + " queued");
    facts.row("So far", totals(view.getTotals()));
    spread(facts, "Waits", view.getWaits());
    spread(facts, "Durations", view.getDurations());
    if (view.getColdStartMillis() != null) {
      facts.row("Cold start", span(view.getColdStartMillis()));
    }
    if (scaling.getMaxWaitMillis() != null) {
      facts.row("Objective", objective(scaling, view));
    }
    obstacles(view).forEach(obstacle -> facts.row("Obstacle", obstacle));
    view.getUpcoming().stream()
        .limit(MOST_UPCOMING_SHOWN)
        .forEach(next -> facts.row("Next", clock(next.getTime()) + " " + next.getWhat()));
    if (view.getLastFailure() != null) {
      failure(facts, view.getLastFailure());
    }
    return view.getRunners().isEmpty() ? facts.toString() : facts + "\n" + runnerTable(view, now);
  }

  private static String state(AppView view) {
    if (view.getDeleted()) {
      return "deleted";
    }
    RolloutPhase rollout = view.getRollout();
    long moved =
        view.getRunners().stream()
            .filter(runner -> runner.getRevision() == view.getRevision())
            .count();
    return switch (rollout) {
      case DONE -> "";
      case IN_PROGRESS ->
          "rolling out: " + moved + " of " + count(view.getRunners().size(), "runner") + " on it";
      case FAILED -> "would not start; the previous revision serves";
    };
  }

  private static Set<String> obstacles(AppView view) {
    Set<String> obstacles = new LinkedHashSet<>(view.getObstacles());
    Forecast forecast = view.getWorkings().getForecast();
    String unmet = forecast == null ? null : forecast.getObstacle();
    if (unmet != null && obstacles.stream().noneMatch(obstacle -> obstacle.contains(unmet))) {
      obstacles.add(unmet);
    }
    return obstacles;
  }

  private static String totals(Totals totals) {
    return "%s: %s completed, %s failed, %s cancelled, %s refused; %s, %s failed"
        .formatted(
            count(totals.getSubmitted(), "request"),
            count(totals.getCompleted()),
            count(totals.getFailed()),
            count(totals.getCancelled()),
            count(totals.getRefused()),
            count(totals.getStarts(), "start"),
            count(totals.getFailedStarts()));
  }

  private static void spread(Columns facts, String label, Percentiles recent) {
    if (recent.getCount() > 0) {
      facts.row(
          label,
          "p50 %s, p95 %s, p99 %s, of the latest %s"
              .formatted(
                  span(recent.getP50Millis()),
                  span(recent.getP95Millis()),
                  span(recent.getP99Millis()),
                  count(recent.getCount())));
    }
  }

  private static String objective(Scaling scaling, AppView view) {
    String percentile =
        BigDecimal.valueOf(scaling.getMaxWaitPercentile()).stripTrailingZeros().toPlainString();
    String goal = percentile + "% start within " + Durations.format(scaling.getMaxWaitMillis());
    Forecast forecast = view.getWorkings().getForecast();
    if (forecast == null) {
      return goal;
    }
    long budget = Math.round(forecast.getBudgetLeft());
    return "%s; %s were late, %s expected; %s%s"
        .formatted(
            goal,
            percent(forecast.getObservedLateShare()),
            percent(forecast.getExpectedLateShare()),
            budget < 0
                ? "over budget by " + count(-budget, "request")
                : "budget for " + count(budget, "more late request"),
            forecast.getObstacle() == null ? "" : "; it cannot be met");
  }

  private static void failure(Columns facts, RunnerFailure failure) {
    String message = failure.getMessage();
    boolean codeNeeded =
        failure.getExitCode() != null && !message.contains("code " + failure.getExitCode());
    facts.row(
        "Last failure",
        "%s %s (revision %s) %s: %s%s"
            .formatted(
                clock(failure.getTime()),
                failure.getRunner(),
                failure.getRevision(),
                failure.getDuringStart() ? "failed to start" : "failed",
                message,
                codeNeeded ? " (exit code " + failure.getExitCode() + ")" : ""));
    failure.getLogTail().forEach(line -> facts.row("", "| " + line));
  }

  private static String runnerTable(AppView view, long now) {
    int slots = view.getConfig().getScaling().getSlots();
    var table =
        new Columns().row("RUNNER", "REVISION", "PHASE", "FOR", "SLOTS", "SERVED", "MACHINE");
    List<RunnerView> shown = view.getRunners().stream().limit(MOST_RUNNERS_SHOWN).toList();
    for (RunnerView runner : shown) {
      table.row(
          runner.getId(),
          runner.getRevision(),
          words(runner.getPhase())
              + (runner.getStopReason() == null ? "" : " (" + words(runner.getStopReason()) + ")"),
          span(Math.max(0, now - runner.getSince()) / 1000 * 1000),
          runner.getHeld() + (slots == 0 ? "" : "/" + slots),
          runner.getServed(),
          runner.getPlacement() == null ? "" : machine(runner.getPlacement()));
    }
    int more = Derived.runners(view.getLoad()) - shown.size();
    return table + (more > 0 ? "and " + count(more) + " more\n" : "");
  }

  private static String machine(Placement placement) {
    String gpus =
        placement.getGpus().isEmpty() ? "" : ", GPU " + String.join(",", placement.getGpus());
    return placement.getMachineType() + " on " + placement.getHost() + gpus;
  }

  private static String words(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
