package dev.stoker.appfile;

import dev.stoker.appfile.Draft.Given;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Metric;
import dev.stoker.avro.PeakHours;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Target;
import java.util.List;
import java.util.Map;

/** Refuses settings that are each in range but make no sense together, in the user's own keys. */
final class Consistency {
  private static final List<Setting> REPLACED_BY_OBJECTIVE =
      List.of(
          Setting.TARGETS,
          Setting.METRIC_WINDOW,
          Setting.SCALING_DELAY,
          Setting.BUFFER,
          Setting.BUFFER_PERCENT,
          Setting.ACTIVE_BUFFER,
          Setting.VELOCITY_BUFFER,
          Setting.UP_WINDOW,
          Setting.DOWN_WINDOW,
          Setting.KEEP_ALIVE,
          Setting.UNUSED_KEEP_ALIVE,
          Setting.FINISH_STARTS);

  private final AppConfig config;
  private final Scaling scaling;
  private final Map<Setting, Given> given;
  private final Place whole;

  Consistency(AppConfig config, Map<Setting, Given> given, Place whole) {
    this.config = config;
    this.scaling = config.getScaling();
    this.given = given;
    this.whole = whole;
  }

  /** Whether the engine reads the setting at all under this configuration. */
  static boolean hasEffect(Setting setting, AppConfig config) {
    return config.getScaling().getMaxWaitMillis() == null
        ? setting != Setting.MAX_WAIT_PERCENTILE
        : !REPLACED_BY_OBJECTIVE.contains(setting);
  }

  /** A line for each value that was written to no effect. */
  static List<String> needless(AppConfig config, Map<Setting, Given> given) {
    String when = config.getScaling().getMaxWaitMillis() == null ? "without" : "beside";
    return given.entrySet().stream()
        .filter(entry -> !hasEffect(entry.getKey(), config))
        .map(Map.Entry::getValue)
        .map(value -> value.place().say(value.key() + " has no effect " + when + " max_wait"))
        .toList();
  }

  void check() {
    checkLimits();
    checkSlots();
    if (hasEffect(Setting.TARGETS, config)) {
      scaling.getTargets().stream()
          .filter(Targets::isMeasuredOnRunner)
          .forEach(this::checkMeasured);
    }
  }

  private void checkLimits() {
    if (scaling.getMinRunners() > scaling.getMaxRunners()) {
      throw error(
          is(Setting.MIN_RUNNERS)
              + " but "
              + is(Setting.MAX_RUNNERS)
              + "; the minimum must not be above the maximum",
          Setting.MIN_RUNNERS,
          Setting.MAX_RUNNERS);
    }
    for (PeakHours period : scaling.getSchedule()) {
      if (period.getMinRunners() > scaling.getMaxRunners()) {
        throw error(
            "the schedule asks for %s runners but %s; raise the maximum"
                .formatted(period.getMinRunners(), is(Setting.MAX_RUNNERS)),
            Setting.SCHEDULE,
            Setting.MAX_RUNNERS);
      }
    }
  }

  private void checkSlots() {
    if (scaling.getSlots() != 0) {
      return;
    }
    if (scaling.getMaxWaitMillis() != null) {
      throw error(
          is(Setting.SLOTS) + " but max_wait needs a number of slots",
          Setting.SLOTS,
          Setting.MAX_WAIT);
    }
    List<Target> targets = scaling.getTargets();
    if (targets.isEmpty()
        || targets.stream().anyMatch(t -> t.getMetric() == Metric.SLOT_UTILIZATION)) {
      throw error(
          is(Setting.SLOTS)
              + " but the app scales on the share of slots in use; give a number, or scale on a"
              + " rate, CPU or memory",
          Setting.SLOTS,
          Setting.TARGETS);
    }
  }

  private void checkMeasured(Target target) {
    String metric = Targets.nameOf(target.getMetric());
    if (scaling.getMinRunners() < 1) {
      throw error(
          is(Setting.MIN_RUNNERS) + "; it must be at least 1 to scale on " + metric,
          Setting.MIN_RUNNERS,
          Setting.TARGETS);
    }
    if (scaling.getActiveBuffer() > 0) {
      throw error(
          is(Setting.ACTIVE_BUFFER) + "; it must be 0 to scale on " + metric,
          Setting.ACTIVE_BUFFER,
          Setting.TARGETS);
    }
    Setting declared = target.getMetric() == Metric.CPU_UTILIZATION ? Setting.CPU : Setting.MEMORY;
    if (declared.get(config).equals(0L)) {
      throw error(
          "%s is relative to the runner's %s, which is not declared; set it in [runner] or [cerebrium.hardware]"
              .formatted(metric, declared.key()),
          Setting.TARGETS);
    }
  }

  private String is(Setting setting) {
    Given value = given.get(setting);
    String key = value == null ? Spellings.under(config.getProfile(), setting) : value.key();
    String source = value == null && !whole.equals(Place.NO_FILE) ? " by default" : "";
    return key + " is " + setting.print(config) + source;
  }

  /** The error stands at the first of the settings that the user wrote. */
  private ConfigException error(String message, Setting... involved) {
    for (Setting setting : involved) {
      Given value = given.get(setting);
      if (value != null) {
        return value.place().error(message);
      }
    }
    return whole.error(message);
  }
}
