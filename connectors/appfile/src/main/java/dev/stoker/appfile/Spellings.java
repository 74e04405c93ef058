package dev.stoker.appfile;

import static dev.stoker.appfile.Durations.DAY;
import static dev.stoker.appfile.Durations.MINUTE;
import static dev.stoker.appfile.Durations.SECOND;
import static dev.stoker.avro.Profile.CEREBRIUM;
import static dev.stoker.avro.Profile.FAL;
import static dev.stoker.avro.Profile.FIREWORKS;
import static dev.stoker.avro.Profile.PIPECAT;

import dev.stoker.avro.Profile;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The keys under which settings may be written. Each is valid under every profile. */
final class Spellings {
  /** These two together make one target, so {@link Draft} reads them as a pair. */
  static final String SCALING_METRIC = "scaling_metric";

  static final String SCALING_TARGET = "scaling_target";

  /** A key, whose it is, and what it sets. A vendor's key keeps that vendor's range. */
  record Spelling(String key, @Nullable Profile vendor, ValueType type, List<Setting> settings) {
    boolean isScaling() {
      return settings.get(0).isScaling();
    }
  }

  /** A vendor's present spelling comes before its older ones. */
  private static final List<Spelling> VENDORS =
      List.of(
          alias(FAL, "min_concurrency", Setting.MIN_RUNNERS),
          alias(FAL, "max_concurrency", Setting.MAX_RUNNERS),
          alias(FAL, "max_multiplexing", Setting.SLOTS),
          alias(FAL, "concurrency_buffer", Setting.BUFFER),
          alias(FAL, "concurrency_buffer_perc", Setting.BUFFER_PERCENT),
          alias(FAL, "request_start_timeout", Setting.QUEUE_TIMEOUT),
          ranged(
              FAL,
              "termination_grace_period_seconds",
              ValueType.seconds(0, 30),
              Setting.GRACE_PERIOD),
          alias(FAL, "num_gpus", Setting.GPUS),
          alias(FAL, "exposed_port", Setting.PORT),
          alias(CEREBRIUM, "min_replicas", Setting.MIN_RUNNERS),
          alias(CEREBRIUM, "max_replicas", Setting.MAX_RUNNERS),
          alias(CEREBRIUM, "replica_concurrency", Setting.SLOTS),
          alias(CEREBRIUM, "cooldown", Setting.DOWN_WINDOW),
          alias(CEREBRIUM, SCALING_TARGET, Setting.TARGETS),
          ranged(CEREBRIUM, SCALING_METRIC, Targets.METRIC, Setting.TARGETS),
          alias(CEREBRIUM, "scaling_buffer", Setting.ACTIVE_BUFFER),
          ranged(
              CEREBRIUM,
              "evaluation_interval_seconds",
              ValueType.seconds(6, 300),
              Setting.METRIC_WINDOW),
          ranged(
              CEREBRIUM, "evaluation_interval", ValueType.seconds(6, 300), Setting.METRIC_WINDOW),
          alias(CEREBRIUM, "load_balancing_algorithm", Setting.BALANCING),
          alias(CEREBRIUM, "load_balancing", Setting.BALANCING),
          ranged(
              CEREBRIUM,
              "response_grace_period",
              ValueType.duration(SECOND, DAY),
              Setting.REQUEST_TIMEOUT,
              Setting.GRACE_PERIOD),
          alias(CEREBRIUM, "roll_out_duration_seconds", Setting.ROLLOUT_DURATION),
          alias(CEREBRIUM, "deployment_initialization_timeout", Setting.STARTUP_TIMEOUT),
          alias(CEREBRIUM, "compute_tier", Setting.TIER),
          alias(CEREBRIUM, "gpu_count", Setting.GPUS),
          alias(FIREWORKS, "min_replica_count", Setting.MIN_RUNNERS),
          alias(FIREWORKS, "max_replica_count", Setting.MAX_RUNNERS),
          alias(FIREWORKS, "scale_up_window", Setting.UP_WINDOW),
          alias(FIREWORKS, "scale_down_window", Setting.DOWN_WINDOW),
          ranged(
              FIREWORKS,
              "scale_to_zero_window",
              ValueType.duration(5 * MINUTE, 7 * DAY),
              Setting.ZERO_WINDOW),
          alias(FIREWORKS, "load_targets", Setting.TARGETS),
          alias(FIREWORKS, "accelerator_type", Setting.MACHINE_TYPE),
          alias(FIREWORKS, "accelerator_count", Setting.GPUS),
          alias(PIPECAT, "min_agents", Setting.MIN_RUNNERS),
          alias(PIPECAT, "max_agents", Setting.MAX_RUNNERS),
          alias(PIPECAT, "min_instances", Setting.MIN_RUNNERS),
          alias(PIPECAT, "max_instances", Setting.MAX_RUNNERS),
          alias(PIPECAT, "max_session_duration", Setting.REQUEST_TIMEOUT));

  static final List<Spelling> ALL =
      Stream.concat(
              Arrays.stream(Setting.values())
                  .map(s -> new Spelling(s.key(), null, s.type(), List.of(s))),
              VENDORS.stream())
          .toList();

  private Spellings() {}

  /** Flags, letter case and hyphens aside: {@code --Min-Agents} is {@code min_agents}. */
  static String normalise(String key) {
    return key.strip().replaceFirst("^--", "").toLowerCase(Locale.ROOT).replace('-', '_');
  }

  static Optional<Spelling> find(String key) {
    String normal = normalise(key);
    return ALL.stream().filter(spelling -> spelling.key.equals(normal)).findAny();
  }

  static boolean means(String key, Setting setting) {
    return find(key).filter(spelling -> spelling.settings.contains(setting)).isPresent();
  }

  /** Keys to suggest: on a tie the profile's own win, then Stoker's. */
  static List<String> keys(Profile profile, Predicate<Spelling> wanted) {
    return ALL.stream()
        .filter(wanted)
        .sorted(Comparator.comparing(spelling -> spelling.vendor != profile))
        .map(Spelling::key)
        .toList();
  }

  /** What a user of the profile calls the setting. */
  static String under(Profile profile, Setting setting) {
    return VENDORS.stream()
        .filter(spelling -> spelling.vendor == profile && spelling.settings.contains(setting))
        .map(Spelling::key)
        .findFirst()
        .orElse(setting.key());
  }

  private static Spelling alias(Profile vendor, String key, Setting setting) {
    return ranged(vendor, key, setting.type(), setting);
  }

  private static Spelling ranged(Profile vendor, String key, ValueType type, Setting... settings) {
    return new Spelling(key, vendor, type, List.of(settings));
  }
}
