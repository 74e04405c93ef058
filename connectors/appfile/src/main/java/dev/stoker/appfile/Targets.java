package dev.stoker.appfile;

import static java.util.stream.Collectors.joining;

import dev.stoker.avro.Metric;
import dev.stoker.avro.Target;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.tomlj.TomlTable;

/** What each runner should carry: Fireworks' {@code k=v,...} and Cerebrium's metric and target. */
final class Targets {
  static final List<Target> ALL_SLOTS = List.of();

  private static final Map<String, Metric> METRICS = metricsByName();
  private static final String MOST = "10000000";

  static final ValueType TYPE =
      new ValueType(
          "like \"slot_utilization=0.8,requests_per_second=5\", or a table",
          Targets::parse,
          Targets::print);

  static final ValueType METRIC =
      new ValueType(
          "one of concurrency_utilization, requests_per_second, cpu_utilization,"
              + " memory_utilization",
          raw -> {
            Metric metric = METRICS.get(Values.keyword(raw));
            if (metric == null) {
              throw BadValue.notAllowed();
            }
            return metric;
          },
          value -> nameOf((Metric) value));

  private Targets() {}

  /** Cerebrium's target, which is a percentage for a utilization. It parses to a list. */
  static ValueType cerebriumTarget(Metric metric) {
    boolean share = isShare(metric);
    return new ValueType(
        share ? "a percentage from 1 to 100" : "from 0.001 to " + MOST,
        raw -> canonical(List.of(new Target(metric, share ? percentage(raw, "1") : amount(raw)))),
        Targets::print);
  }

  static boolean isMeasuredOnRunner(Target target) {
    return target.getMetric() == Metric.CPU_UTILIZATION
        || target.getMetric() == Metric.MEMORY_UTILIZATION;
  }

  static String nameOf(Metric metric) {
    return metric.name().toLowerCase(Locale.ROOT);
  }

  private static List<Target> parse(Object raw) {
    Map<Metric, Target> targets = new EnumMap<>(Metric.class);
    for (var pair : pairs(raw)) {
      Target target = target(Values.keyword(pair.getKey()), pair.getValue());
      Target earlier = targets.put(target.getMetric(), target);
      if (earlier != null && !earlier.equals(target)) {
        throw BadValue.because(nameOf(target.getMetric()) + " has two different targets");
      }
    }
    return canonical(List.copyOf(targets.values()));
  }

  /** One form for one meaning, so that two spellings of it are seen to agree. */
  private static List<Target> canonical(List<Target> targets) {
    return targets.equals(List.of(new Target(Metric.SLOT_UTILIZATION, 1000L)))
        ? ALL_SLOTS
        : targets;
  }

  private static List<Map.Entry<String, Object>> pairs(Object raw) {
    if (raw instanceof TomlTable table) {
      return List.copyOf(table.entrySet());
    }
    List<Map.Entry<String, Object>> pairs = new ArrayList<>();
    for (Object item : Values.items(raw)) {
      for (String pair : Values.text(item).split(",", -1)) {
        String[] parts = pair.split("=", -1);
        if (parts.length != 2) {
          throw BadValue.notAllowed();
        }
        pairs.add(Map.entry(parts[0], parts[1].strip()));
      }
    }
    return pairs;
  }

  private static Target target(String name, Object raw) {
    Metric metric = METRICS.get(name);
    if (metric == null) {
      throw BadValue.because(
          "unknown target %s; did you mean %s?"
              .formatted(Values.show(name), Nearest.to(name, METRICS.keySet())));
    }
    try {
      return new Target(metric, isShare(metric) ? share(raw) : amount(raw));
    } catch (BadValue bad) {
      String allowed =
          isShare(metric) ? "0.001 to 1, or a percentage such as 80%" : "0.001 to " + MOST;
      throw BadValue.because(name + " is " + Values.show(raw) + "; it must be from " + allowed);
    }
  }

  private static long share(Object raw) {
    return raw instanceof String text && text.endsWith("%")
        ? percentage(text.substring(0, text.length() - 1), "0.1")
        : Values.number(raw, "0.001", "1", 3).movePointRight(3).longValue();
  }

  private static long percentage(Object raw, String least) {
    return Values.number(raw, least, "100", 1).movePointRight(1).longValue();
  }

  private static long amount(Object raw) {
    return Values.number(raw, "0.001", MOST, 3).movePointRight(3).longValue();
  }

  private static String print(Object value) {
    List<?> targets = (List<?>) value;
    return targets.isEmpty()
        ? "slot_utilization=1"
        : targets.stream()
            .map(Target.class::cast)
            .map(
                t ->
                    nameOf(t.getMetric())
                        + "="
                        + Values.plain(BigDecimal.valueOf(t.getThousandths(), 3)))
            .collect(joining(","));
  }

  private static boolean isShare(Metric metric) {
    return metric == Metric.SLOT_UTILIZATION
        || metric == Metric.CPU_UTILIZATION
        || metric == Metric.MEMORY_UTILIZATION;
  }

  private static Map<String, Metric> metricsByName() {
    Map<String, Metric> metrics = new LinkedHashMap<>();
    for (Metric metric : Metric.values()) {
      metrics.put(nameOf(metric), metric);
    }
    metrics.put("concurrency_utilization", Metric.SLOT_UTILIZATION);
    metrics.put("default", Metric.SLOT_UTILIZATION);
    metrics.put("tokens_generated_per_second", Metric.TOKENS_PER_SECOND);
    return metrics;
  }
}
