package dev.stoker.gateway.dashboard;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Load;
import dev.stoker.avro.Percentiles;
import dev.stoker.avro.Profile;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.avro.RunnerFailure;
import dev.stoker.avro.Totals;
import dev.stoker.avro.Upcoming;
import dev.stoker.avro.Usage;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The JSON behind the pages, which may change with any release. Callers' keys can read it, so it
 * has nothing of the runner's command, environment or output.
 */
final class Pages {
  /** Runners report every two seconds, so a view that has them is never this old in good times. */
  private static final long STALE_MILLIS = 30_000;

  private static final Set<String> COMMON =
      Set.of(
          "min_runners",
          "max_runners",
          "slots",
          "keep_alive",
          "buffer",
          "scaling_delay",
          "max_wait");

  /** The level is a CSS class. */
  record Health(String level, String text) {}

  record Card(
      String app,
      Health health,
      int wanted,
      Load load,
      Percentiles waits,
      String reason,
      List<Integer> trend) {}

  record Failure(String runner, long time, String message) {}

  record Present(
      Profile profile,
      int revision,
      int wanted,
      Load load,
      Percentiles waits,
      Totals totals,
      Usage usage,
      String reason,
      List<String> obstacles,
      List<Upcoming> upcoming,
      @Nullable Failure lastFailure) {}

  record Field(String name, String value, String help, boolean common) {}

  record AppPage(
      long from,
      long now,
      Health health,
      Present view,
      Map<String, List<@Nullable Number>> history,
      List<Lanes.Lane> lanes,
      List<Decision> decisions,
      List<Field> settings) {}

  private Pages() {}

  static Card card(AppView view, History history, long now) {
    return new Card(
        view.getApp(),
        health(view, now),
        view.getWanted(),
        view.getLoad(),
        recent(view.getWaits(), view, now),
        view.getObstacles().isEmpty() ? view.getReason() : view.getObstacles().get(0),
        history.trend(view.getApp(), now));
  }

  static AppPage app(AppView view, History history, Range range, long clock) {
    long now = Math.max(clock, view.getTime());
    History.Past past = history.open(view, range, now);
    RunnerFailure failure = view.getLastFailure();
    var present =
        new Present(
            view.getConfig().getProfile(),
            view.getRevision(),
            view.getWanted(),
            view.getLoad(),
            recent(view.getWaits(), view, now),
            view.getTotals(),
            view.getUsage(),
            view.getReason(),
            view.getObstacles(),
            view.getUpcoming(),
            failure == null
                ? null
                : new Failure(failure.getRunner(), failure.getTime(), failure.getMessage()));
    return new AppPage(
        now - range.lengthMillis,
        now,
        health(view, now),
        present,
        past.columns(),
        past.lanes(),
        past.decisions(),
        fields(view.getConfig()));
  }

  static List<Field> fields(AppConfig config) {
    return Settings.describe(config).stream()
        .map(
            each ->
                new Field(
                    each.name(),
                    each.value(),
                    each.help() + " It must be " + each.allowed() + ".",
                    each.effective() && (COMMON.contains(each.name()) || !each.isDefault())))
        .toList();
  }

  private static Percentiles recent(Percentiles waits, AppView view, long now) {
    return now - view.getTime() > Series.LAPSE_MILLIS ? new Percentiles(0L, 0L, 0L, 0L) : waits;
  }

  private static Health health(AppView view, long now) {
    Load load = view.getLoad();
    if (load.getReady() > 0 && now - view.getTime() > STALE_MILLIS) {
      return new Health("bad", "no news from the controller");
    } else if (view.getDeleted()) {
      return new Health("muted", "deleted");
    } else if (view.getRollout() == RolloutPhase.FAILED) {
      return new Health("bad", "rollout failed");
    } else if (!view.getObstacles().isEmpty()) {
      return new Health("warn", "held back");
    } else if (view.getRollout() == RolloutPhase.IN_PROGRESS) {
      return new Health("good", "rolling out");
    } else if (load.getPending() + load.getStarting() > 0) {
      return new Health("good", "scaling up");
    }
    return load.getReady() > 0 ? new Health("good", "serving") : new Health("muted", "at zero");
  }
}
