package dev.stoker.gateway.dashboard;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Decision;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The recent past of the apps, in bounded memory. Views and decisions come from their own threads.
 *
 * <p>When more apps are active than fit, the ones that are kept stay until someone opens another's
 * page. Taking turns would leave every app with scraps.
 */
final class History {
  static final int MOST_APPS = 200;
  static final int MOST_DECISIONS = 50;
  private static final int TREND_PARTS = 60;

  /** What an app's page shows of the past. */
  record Past(
      Map<String, List<@Nullable Number>> columns,
      List<Lanes.Lane> lanes,
      List<Decision> decisions) {}

  private static final class App {
    final Map<Range, Series> series = new EnumMap<>(Range.class);
    final Lanes lanes = new Lanes();
    final Deque<Decision> decisions = new ArrayDeque<>();
    long activeAt;
    long logOffset = -1;

    Series series(Range range) {
      return series.computeIfAbsent(range, Series::new);
    }

    void add(AppView view) {
      if (view.getLogOffset() > logOffset) {
        logOffset = view.getLogOffset();
        activeAt = Math.max(activeAt, view.getTime());
        float[] values = Measure.of(view);
        for (Range range : Range.values()) {
          series(range).add(view.getTime(), values);
        }
        lanes.add(view);
      }
    }
  }

  /** Those whose pages were opened last come last. */
  private final Map<String, App> apps = new LinkedHashMap<>();

  synchronized void add(AppView view) {
    App app = admit(view.getApp(), view.getTime());
    if (app != null) {
      app.add(view);
    }
  }

  synchronized void add(Decision decision) {
    App app = admit(decision.getApp(), decision.getTime());
    if (app != null) {
      app.decisions.addFirst(decision);
      if (app.decisions.size() > MOST_DECISIONS) {
        app.decisions.removeLast();
      }
    }
  }

  synchronized Past open(AppView latest, Range range, long now) {
    App app = apps.remove(latest.getApp());
    if (app == null) {
      app = new App();
      app.add(latest);
      if (apps.size() == MOST_APPS) {
        apps.remove(apps.keySet().iterator().next());
      }
    }
    apps.put(latest.getApp(), app);
    return new Past(
        app.series(range).columns(now),
        app.lanes.since(now - range.lengthMillis, now),
        List.copyOf(app.decisions));
  }

  /** Requests in flight over the last ten minutes. */
  synchronized List<Integer> trend(String name, long now) {
    App app = apps.get(name);
    return app == null ? List.of() : app.series(Range.TEN_MINUTES).trend(now, TREND_PARTS);
  }

  private @Nullable App admit(String name, long time) {
    if (!apps.containsKey(name)) {
      if (apps.size() == MOST_APPS) {
        apps.entrySet().stream()
            .filter(each -> each.getValue().activeAt < time - Range.HOUR.lengthMillis)
            .findFirst()
            .ifPresent(quiet -> apps.remove(quiet.getKey()));
      }
      if (apps.size() < MOST_APPS) {
        var app = new App();
        app.activeAt = time;
        apps.put(name, app);
      }
    }
    return apps.get(name);
  }
}
