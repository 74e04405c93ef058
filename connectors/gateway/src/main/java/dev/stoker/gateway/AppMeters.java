package dev.stoker.gateway;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Load;
import dev.stoker.avro.MachineUsage;
import dev.stoker.avro.Percentiles;
import dev.stoker.avro.Totals;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Each app's view as Prometheus series, read at the scrape. Every gateway reports the same. */
final class AppMeters implements MultiCollector {
  private final Supplier<List<AppView>> apps;

  AppMeters(Supplier<List<AppView>> apps) {
    this.apps = apps;
  }

  @Override
  public MetricSnapshots collect() {
    Scrape scrape = new Scrape();
    for (AppView view : apps.get()) {
      Labels app = Labels.of("app", view.getApp());
      present(scrape, app, view);
      totals(scrape, app, view.getTotals());
      view.getUsage().getMachines().forEach(machine -> usage(scrape, app, machine));
    }
    MetricSnapshots.Builder all = MetricSnapshots.builder();
    scrape.gauges.values().forEach(gauge -> all.metricSnapshot(gauge.build()));
    scrape.counters.values().forEach(counter -> all.metricSnapshot(counter.build()));
    return all.build();
  }

  private static void present(Scrape scrape, Labels app, AppView view) {
    Load load = view.getLoad();
    scrape.gauge("queued_requests", app, load.getQueued());
    scrape.gauge("running_requests", app, load.getRunning());
    scrape.gauge("wanted_runners", app, view.getWanted());
    scrape.gauge("max_runners", app, view.getConfig().getScaling().getMaxRunners());
    scrape.gauge("runners", app.add("phase", "pending"), load.getPending());
    scrape.gauge("runners", app.add("phase", "starting"), load.getStarting());
    scrape.gauge("runners", app.add("phase", "ready"), load.getReady());
    scrape.gauge("runners", app.add("phase", "draining"), load.getDraining());
    scrape.gauge("obstacles", app, view.getObstacles().size());
    scrape.gauge("cpu_cores", app, view.getCpuMillicores() / 1000.0);
    scrape.gauge("memory_bytes", app, (double) view.getMemoryBytes());
    scrape.gauge("view_time_seconds", app, view.getTime() / 1000.0);
    percentiles(scrape, "wait_seconds", app, view.getWaits());
    percentiles(scrape, "duration_seconds", app, view.getDurations());
    if (view.getColdStartMillis() != null) {
      scrape.gauge("cold_start_seconds", app, view.getColdStartMillis() / 1000.0);
    }
  }

  private static void percentiles(Scrape scrape, String name, Labels app, Percentiles recent) {
    if (recent.getCount() > 0) {
      scrape.gauge(name, app.add("percentile", "50"), recent.getP50Millis() / 1000.0);
      scrape.gauge(name, app.add("percentile", "95"), recent.getP95Millis() / 1000.0);
      scrape.gauge(name, app.add("percentile", "99"), recent.getP99Millis() / 1000.0);
    }
  }

  private static void totals(Scrape scrape, Labels app, Totals totals) {
    scrape.count("submitted", app, totals.getSubmitted());
    scrape.count("requests", app.add("outcome", "completed"), totals.getCompleted());
    scrape.count("requests", app.add("outcome", "failed"), totals.getFailed());
    scrape.count("requests", app.add("outcome", "cancelled"), totals.getCancelled());
    scrape.count("requests", app.add("outcome", "refused"), totals.getRefused());
    scrape.count("retries", app, totals.getRetries());
    scrape.count("starts", app, totals.getStarts());
    scrape.count("failed_starts", app, totals.getFailedStarts());
    scrape.count("tokens", app, totals.getTokens());
  }

  private static void usage(Scrape scrape, Labels app, MachineUsage usage) {
    Labels machine = app.add("machine_type", usage.getMachineType());
    Map.of(
            "starting", usage.getStartingMillis(),
            "busy", usage.getBusyMillis(),
            "idle", usage.getIdleMillis(),
            "draining", usage.getDrainingMillis())
        .forEach(
            (use, millis) ->
                scrape.count("runner_seconds", machine.add("use", use), millis / 1000.0));
  }

  private static final class Scrape {
    private static final String PREFIX = "stoker_app_";

    final Map<String, GaugeSnapshot.Builder> gauges = new LinkedHashMap<>();
    final Map<String, CounterSnapshot.Builder> counters = new LinkedHashMap<>();

    void gauge(String name, Labels labels, double value) {
      gauges
          .computeIfAbsent(name, unused -> GaugeSnapshot.builder().name(PREFIX + name))
          .dataPoint(GaugeDataPointSnapshot.builder().labels(labels).value(value).build());
    }

    void count(String name, Labels labels, Number value) {
      double total = Math.max(0, value.doubleValue());
      counters
          .computeIfAbsent(name, unused -> CounterSnapshot.builder().name(PREFIX + name))
          .dataPoint(CounterDataPointSnapshot.builder().labels(labels).value(total).build());
    }
  }
}
