package dev.stoker.appfile;

import dev.stoker.appfile.Spellings.Spelling;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Metric;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Target;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The values written so far, each with its key and place, to be laid over a configuration. */
final class Draft {
  /** One value as it was written, and what it means. */
  record Given(String key, Object raw, Object value, Place place) {}

  private final Map<Setting, Given> given = new EnumMap<>(Setting.class);
  private final Map<String, Given> targetHalves = new HashMap<>();

  /** Takes a value under one of the keys of {@link Spellings}, as the user wrote that key. */
  void put(Spelling spelling, String key, Object raw, Place place) {
    if (spelling.key().equals(Spellings.SCALING_METRIC)
        || spelling.key().equals(Spellings.SCALING_TARGET)) {
      Given half = new Given(key, raw, raw, place);
      requireAgreement(targetHalves.putIfAbsent(spelling.key(), half), half);
      return;
    }
    Object value = spelling.type().parse(key, raw, place);
    spelling.settings().forEach(setting -> put(setting, new Given(key, raw, value, place)));
  }

  void put(Setting setting, String key, Object raw, Place place) {
    put(setting, new Given(key, raw, setting.type().parse(key, raw, place), place));
  }

  void put(Setting setting, Given value) {
    requireAgreement(given.putIfAbsent(setting, value), value);
  }

  /** Takes a value that follows from another key, unless the setting has one of its own. */
  void imply(Setting setting, Object value, String because, Place place) {
    given.putIfAbsent(setting, new Given(because, value, value, place));
  }

  void forget(Setting setting) {
    given.remove(setting);
  }

  Map<Setting, Given> given() {
    return Collections.unmodifiableMap(given);
  }

  /** A copy of the base with these values in it, checked as a whole. */
  AppConfig over(AppConfig base, Place whole) {
    joinTargetHalves(base.getScaling().getTargets());
    AppConfig config = copyOf(base);
    given.forEach((setting, value) -> setting.set(config, value.value));
    new Consistency(config, given, whole).check();
    return config;
  }

  private static AppConfig copyOf(AppConfig base) {
    var copy = new AppConfig(base.getProfile(), new RunnerSpec(), new Scaling());
    for (Setting setting : Setting.values()) {
      setting.set(copy, setting.get(base));
    }
    return copy;
  }

  /** Whichever of Cerebrium's metric and target is not written keeps its present value. */
  private void joinTargetHalves(List<Target> present) {
    Given metricHalf = targetHalves.remove(Spellings.SCALING_METRIC);
    Given targetHalf = targetHalves.remove(Spellings.SCALING_TARGET);
    Metric presentMetric = present.isEmpty() ? Metric.SLOT_UTILIZATION : present.get(0).getMetric();
    Metric metric =
        metricHalf == null
            ? presentMetric
            : (Metric) Targets.METRIC.parse(metricHalf.key, metricHalf.raw, metricHalf.place);
    ValueType type = Targets.cerebriumTarget(metric);
    if (targetHalf != null) {
      if (metricHalf == null && present.size() > 1) {
        throw targetHalf.place.error(
            targetHalf.key + " needs scaling_metric, because the app has several targets");
      }
      Object targets = type.parse(targetHalf.key, targetHalf.raw, targetHalf.place);
      put(Setting.TARGETS, new Given(targetHalf.key, targetHalf.raw, targets, targetHalf.place));
    } else if (metricHalf != null) {
      boolean unchanged = metric == presentMetric && present.size() == 1;
      Object targets = unchanged ? present : type.parse(metricHalf.key, 100, metricHalf.place);
      put(Setting.TARGETS, new Given(metricHalf.key, metricHalf.raw, targets, metricHalf.place));
    }
  }

  private static void requireAgreement(@Nullable Given earlier, Given later) {
    if (earlier != null && !earlier.value.equals(later.value)) {
      String where = earlier.place.line() > 0 ? " (line " + earlier.place.line() + ")" : "";
      throw later.place.error(
          "%s is %s but %s%s is %s; they set the same thing, so keep one"
              .formatted(
                  later.key, Values.show(later.raw), earlier.key, where, Values.show(earlier.raw)));
    }
  }
}
