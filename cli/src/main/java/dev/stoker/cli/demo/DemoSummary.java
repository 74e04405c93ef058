package dev.stoker.cli.demo;

import static dev.stoker.cli.common.Figures.count;
import static dev.stoker.cli.common.Figures.decimal;
import static dev.stoker.cli.common.Figures.span;

import dev.stoker.avro.AppView;
import dev.stoker.avro.MachineUsage;
import dev.stoker.cli.common.Columns;
import dev.stoker.lab.sim.Waits;
import java.util.function.ToLongFunction;

/** What the demo ends with. The components are its JSON fields. */
record DemoSummary(
    String app,
    int requests,
    int completed,
    int rejected,
    int failed,
    int unaccounted,
    long retries,
    long starts,
    int peakRunners,
    int finalRunners,
    double runnerSeconds,
    double coldStartSeconds,
    Spread waitSeconds,
    double elapsedSeconds) {

  record Spread(double p50, double p95, double p99) {}

  /** The view from before the traffic matters when --data or --bootstrap holds an earlier demo. */
  static DemoSummary of(
      Ledger.Account account,
      AppView before,
      AppView view,
      int peakRunners,
      int finalRunners,
      long elapsedMillis) {
    long starts = view.getTotals().getStarts() - before.getTotals().getStarts();
    ToLongFunction<MachineUsage> all =
        u -> u.getStartingMillis() + u.getBusyMillis() + u.getIdleMillis() + u.getDrainingMillis();
    long billed = sum(view, all) - sum(before, all);
    long starting =
        sum(view, MachineUsage::getStartingMillis) - sum(before, MachineUsage::getStartingMillis);
    Waits waits = account.waits();
    return new DemoSummary(
        view.getApp(),
        account.requests(),
        account.completed(),
        account.rejected(),
        account.failed(),
        account.unaccounted(),
        view.getTotals().getRetries() - before.getTotals().getRetries(),
        starts,
        peakRunners,
        finalRunners,
        billed / 1e3,
        Math.round((double) starting / Math.max(starts, 1)) / 1e3,
        new Spread(
            waits.percentileMillis(50) / 1e3,
            waits.percentileMillis(95) / 1e3,
            waits.percentileMillis(99) / 1e3),
        elapsedMillis / 1e3);
  }

  String text() {
    return new Columns()
        .row()
        .row(
            "Requests",
            "%s: %s completed, %s refused, %s failed, %s unaccounted for"
                .formatted(
                    count(requests),
                    count(completed),
                    count(rejected),
                    count(failed),
                    count(unaccounted)))
        .row(
            "Waits",
            "p50 %s, p95 %s, p99 %s"
                .formatted(
                    spanOf(waitSeconds.p50), spanOf(waitSeconds.p95), spanOf(waitSeconds.p99)))
        .row("Runners", "0 -> " + peakRunners + " -> " + finalRunners)
        .row("Cold starts", count(starts) + ", of " + spanOf(coldStartSeconds) + " on average")
        .row("Runner time", decimal(runnerSeconds, 0) + " s in " + spanOf(elapsedSeconds))
        .toString();
  }

  private static long sum(AppView view, ToLongFunction<MachineUsage> part) {
    return view.getUsage().getMachines().stream().mapToLong(part).sum();
  }

  private static String spanOf(double seconds) {
    return span(Math.round(seconds * 1000));
  }
}
