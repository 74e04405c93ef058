package dev.stoker.lab.bench;

import dev.stoker.appfile.Durations;
import dev.stoker.avro.AppConfig;
import dev.stoker.lab.search.Axis;
import dev.stoker.lab.search.Candidate;
import dev.stoker.lab.search.Family;
import dev.stoker.lab.trace.Trace;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** The settings of Knative's autoscaler that are worth tuning; the rest keep its defaults. */
final class KpaFamily implements Family {
  private static final double MAX_UP_RATE = 1000;
  private static final double MAX_DOWN_RATE = 2;

  /** The longest scale-down delay that Knative accepts. */
  private static final long LONGEST_DELAY_MILLIS = 3_600_000;

  private static final Axis UTILIZATION =
      Axis.of("utilization", 70, 15, 20, 30, 40, 50, 60, 70, 85, 100);
  private static final Axis WINDOW_SECONDS = Axis.of("window", 60, 6, 20, 60, 180, 600, 1800);
  private static final Axis PANIC_PERCENT = Axis.of("panic_threshold", 1000, 110, 200, 1000);

  private final AppConfig app;
  private final KpaPolicy.Metric metric;
  private final double meanDurationSeconds;
  private final Axis delay;
  private final Axis minimum;

  KpaFamily(AppConfig app, Trace trace, KpaPolicy.Metric metric, int enoughRunners) {
    this.app = app;
    this.metric = metric;
    meanDurationSeconds =
        Math.max(
                1,
                IntStream.range(0, trace.size())
                    .mapToLong(trace::durationMillis)
                    .average()
                    .orElse(0))
            / 1000;
    delay = Axis.spans("down_delay", Math.min(trace.lastArrivalMillis(), LONGEST_DELAY_MILLIS - 1));
    minimum = Axis.counts(Axis.MINIMUM, 0, enoughRunners);
  }

  @Override
  public List<Axis> axes() {
    return List.of(delay, UTILIZATION, WINDOW_SECONDS, minimum, PANIC_PERCENT);
  }

  @Override
  public Optional<Candidate> candidate(Map<String, Long> values) {
    long delayMillis = delay.valueIn(values);
    long utilization = UTILIZATION.valueIn(values);
    long windowMillis = WINDOW_SECONDS.valueIn(values) * 1000;
    long panicPercent = PANIC_PERCENT.valueIn(values);
    int min = (int) minimum.valueIn(values);

    // A rate target is set with hindsight, from what a runner can serve.
    int slots = app.getScaling().getSlots();
    double capacity = metric == KpaPolicy.Metric.RPS ? slots / meanDurationSeconds : slots;
    var rules =
        new KpaDecider.Rules(
            capacity * utilization / 100,
            panicPercent / 100.0,
            MAX_UP_RATE,
            MAX_DOWN_RATE,
            windowMillis,
            delayMillis,
            1,
            true);
    AppConfig config = AppConfig.newBuilder(app).build();
    config.getScaling().setMinRunners(min);
    String settings =
        String.format(
            Locale.ROOT,
            "metric=%s utilization=%d%% window=%s down_delay=%s min=%d panic_threshold=%d%%",
            metric.name().toLowerCase(Locale.ROOT),
            utilization,
            Durations.format(windowMillis),
            Durations.format(delayMillis),
            min,
            panicPercent);
    return Optional.of(
        new Candidate(settings, config, (scaling, saved) -> new KpaPolicy(rules, metric)));
  }
}
