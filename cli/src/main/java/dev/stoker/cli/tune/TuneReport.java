package dev.stoker.cli.tune;

import dev.stoker.appfile.Settings;
import dev.stoker.lab.tune.Tuning;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What {@code tune --json} prints, and what its text and page are made from. */
record TuneReport(
    String app,
    double coldStartSeconds,
    double maxWaitSeconds,
    double percentile,
    int maxRunners,
    double splitSeconds,
    int earlierRequests,
    int laterRequests,
    int simulations,
    List<Entry> frontier,
    @Nullable Entry cheapest,
    Entry current,
    @Nullable Entry objective) {

  /** Settings, both as changes to the app's and as a whole {@code [scaling]} table. */
  record Entry(String settings, String toml, Part earlier, Part later) {}

  record Part(double runnerSeconds, double lateFraction, double waitSeconds, boolean met) {}

  static TuneReport of(String app, long coldStartMillis, Tuning tuning) {
    Tuning.Entry cheapest = tuning.cheapest();
    Tuning.Entry objective = tuning.objective();
    return new TuneReport(
        app,
        coldStartMillis / 1000.0,
        tuning.goal().maxWaitMillis() / 1000.0,
        tuning.goal().percentile(),
        tuning.current().config().getScaling().getMaxRunners(),
        tuning.splitMillis() / 1000.0,
        tuning.earlierRequests(),
        tuning.laterRequests(),
        tuning.simulations(),
        tuning.frontier().stream().map(TuneReport::entry).toList(),
        cheapest == null ? null : entry(cheapest),
        entry(tuning.current()),
        objective == null ? null : entry(objective));
  }

  private static Entry entry(Tuning.Entry entry) {
    return new Entry(
        entry.settings(),
        Settings.toToml(entry.config()),
        part(entry.earlier()),
        part(entry.later()));
  }

  private static Part part(Tuning.Part part) {
    return new Part(
        part.runnerSeconds(), part.lateFraction(), part.waitMillis() / 1000.0, part.met());
  }
}
