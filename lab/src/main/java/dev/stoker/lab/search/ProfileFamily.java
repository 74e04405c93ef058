package dev.stoker.lab.search;

import static java.util.stream.Collectors.joining;

import dev.stoker.appfile.ConfigException;
import dev.stoker.appfile.SettingValue;
import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ObjIntConsumer;
import java.util.function.ObjLongConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The settings that an app's profile offers for trading cost against waits. */
public final class ProfileFamily implements Family {
  private static final long SECOND = 1000;
  private static final long MINUTE = 60 * SECOND;
  private static final long HOUR = 60 * MINUTE;
  private static final long FULL_UTILIZATION_THOUSANDTHS = 1000;

  private record Knob(Axis axis, ObjLongConsumer<Scaling> setter) {}

  private final AppConfig app;
  private final List<SettingValue> given;
  private final List<Knob> knobs = new ArrayList<>();

  /**
   * Varies an app that has no {@code max_wait}. The maximum is never raised.
   *
   * @param enoughRunners the size of a fixed pool that would do, or else the maximum
   */
  public ProfileFamily(AppConfig app, long traceMillis, int enoughRunners) {
    this.app = app;
    given = Settings.describe(app);
    switch (app.getProfile()) {
      case FAL, OBJECTIVE -> {
        add(Axis.spans("keep_alive", traceMillis), Scaling::setKeepAliveMillis);
        addCount(Axis.counts("buffer", 0, enoughRunners), Scaling::setBuffer);
        addCount(Axis.of("buffer_percent", 0, 0, 25, 50, 100, 200), Scaling::setBufferPercent);
      }
      case CEREBRIUM -> {
        add(Axis.spans("down_window", traceMillis), Scaling::setDownWindowMillis);
        addTargets();
        add(
            Axis.of(
                "metric_window",
                30 * SECOND,
                6 * SECOND,
                15 * SECOND,
                30 * SECOND,
                MINUTE,
                2 * MINUTE,
                5 * MINUTE),
            Scaling::setMetricWindowMillis);
        addCount(Axis.counts("active_buffer", 0, enoughRunners), Scaling::setActiveBuffer);
      }
      case FIREWORKS -> {
        add(Axis.spans("down_window", traceMillis), Scaling::setDownWindowMillis);
        addTargets();
        add(
            Axis.of("up_window", 0, 0, 10 * SECOND, 30 * SECOND, MINUTE),
            Scaling::setUpWindowMillis);
        add(
            Axis.of(
                "zero_window",
                HOUR,
                5 * MINUTE,
                15 * MINUTE,
                30 * MINUTE,
                HOUR,
                2 * HOUR,
                6 * HOUR),
            Scaling::setZeroWindowMillis);
      }
      case PIPECAT -> add(Axis.spans("keep_alive", traceMillis), Scaling::setKeepAliveMillis);
    }
    addCount(Axis.counts(Axis.MINIMUM, 0, enoughRunners), Scaling::setMinRunners);
    addMaximums(enoughRunners);
  }

  @Override
  public List<Axis> axes() {
    return knobs.stream().map(Knob::axis).toList();
  }

  @Override
  public Optional<Candidate> candidate(Map<String, Long> values) {
    AppConfig config = AppConfig.newBuilder(app).build();
    for (Knob knob : knobs) {
      knob.setter.accept(config.getScaling(), knob.axis.valueIn(values));
    }
    try {
      // Only what an app's file could hold, such as no minimum of 0 when scaling on CPU.
      return Optional.of(describe(Settings.change(config, Map.of()).config()));
    } catch (ConfigException senseless) {
      return Optional.empty();
    }
  }

  /** Names a configuration by how it differs from the app's. */
  public Candidate describe(AppConfig config) {
    List<SettingValue> settings = Settings.describe(config);
    String changes =
        IntStream.range(0, settings.size())
            .filter(i -> !settings.get(i).value().equals(given.get(i).value()))
            .mapToObj(i -> settings.get(i).name() + "=" + settings.get(i).value())
            .collect(joining(" "));
    return new Candidate(changes.isEmpty() ? "no change" : changes, config);
  }

  /** A low maximum stops a burst from starting runners that come too late to serve it. */
  private void addMaximums(int enoughRunners) {
    int most = app.getScaling().getMaxRunners();
    LongStream near =
        LongStream.of(100, 115, 130, 160, 200).map(percent -> (enoughRunners * percent + 99) / 100);
    long[] values = LongStream.concat(near.filter(n -> n < most), LongStream.of(most)).toArray();
    addCount(Axis.of(Axis.MAXIMUM, most, values), Scaling::setMaxRunners);
  }

  /** Every target, as a percentage of the app's own. */
  private void addTargets() {
    add(
        Axis.of("targets", 100, 10, 20, 30, 40, 50, 60, 70, 85, 100, 125, 150, 200),
        (scaling, percent) -> {
          List<Target> targets = scaling.getTargets();
          if (percent != 100) {
            List<Target> own =
                targets.isEmpty()
                    ? List.of(new Target(Metric.SLOT_UTILIZATION, FULL_UTILIZATION_THOUSANDTHS))
                    : targets;
            scaling.setTargets(own.stream().map(target -> scaled(target, percent)).toList());
          }
        });
  }

  private static Target scaled(Target target, long percent) {
    long value = Math.max(1, target.getThousandths() * percent / 100);
    boolean isShare =
        target.getMetric() == Metric.SLOT_UTILIZATION
            || target.getMetric() == Metric.CPU_UTILIZATION
            || target.getMetric() == Metric.MEMORY_UTILIZATION;
    return new Target(
        target.getMetric(), isShare ? Math.min(value, FULL_UTILIZATION_THOUSANDTHS) : value);
  }

  private void add(Axis axis, ObjLongConsumer<Scaling> setter) {
    knobs.add(new Knob(axis, setter));
  }

  private void addCount(Axis axis, ObjIntConsumer<Scaling> setter) {
    add(axis, (scaling, count) -> setter.accept(scaling, (int) count));
  }
}
