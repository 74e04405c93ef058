package dev.stoker.appfile;

import static dev.stoker.appfile.Durations.DAY;
import static dev.stoker.appfile.Durations.MINUTE;
import static dev.stoker.appfile.Durations.SECOND;
import static dev.stoker.appfile.ValueType.FLAG;
import static dev.stoker.appfile.ValueType.UNSET;
import static dev.stoker.appfile.ValueType.choice;
import static dev.stoker.appfile.ValueType.decimal;
import static dev.stoker.appfile.ValueType.duration;
import static dev.stoker.appfile.ValueType.seconds;
import static dev.stoker.appfile.ValueType.whole;
import static dev.stoker.engine.config.ConfigCheck.MOST_QUEUED;
import static dev.stoker.engine.config.ConfigCheck.MOST_RUNNERS;
import static dev.stoker.engine.config.ConfigCheck.MOST_SLOTS;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Balancing;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Tier;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.apache.avro.specific.SpecificRecordBase;

/** Every setting: its Stoker name (the constant's, in lower case), Avro field, type and meaning. */
@SuppressWarnings("ImmutableEnumChecker") // a ValueType holds only pure functions
enum Setting {
  MIN_RUNNERS("minRunners", whole(0, MOST_RUNNERS), "Runners kept whatever the traffic"),
  MAX_RUNNERS(
      "maxRunners", whole(0, MOST_RUNNERS), "Most runners, starting and draining ones included"),
  SLOTS("slots", whole(1, MOST_SLOTS).or("unlimited", 0), "Requests that a runner holds at once"),
  MAX_WAIT("maxWaitMillis", duration(0, DAY).orNone(), "The wait accepted; Stoker finds the count"),
  MAX_WAIT_PERCENTILE(
      "maxWaitPercentile",
      decimal("1", "99.999"),
      "Percentage of requests that should start within max_wait"),
  TARGETS("targets", Targets.TYPE, "Load per runner; the target that needs most runners wins"),
  METRIC_WINDOW("metricWindowMillis", seconds(0, 600), "Span over which load is averaged"),
  SCALING_DELAY(
      "scalingDelayMillis",
      duration(0, DAY),
      "Time in the queue before a request counts as demand"),
  BUFFER("buffer", whole(0, MOST_RUNNERS), "Spare runners, with or without traffic"),
  BUFFER_PERCENT("bufferPercent", whole(0, 10_000), "Spare runners as a percentage of demand"),
  ACTIVE_BUFFER("activeBuffer", whole(0, MOST_RUNNERS), "Spare runners while there is demand"),
  VELOCITY_BUFFER("velocityBuffer", FLAG, "Keep spare what arrivals would fill in one cold start"),
  UP_WINDOW("upWindowMillis", duration(0, DAY), "Rise only to the lowest need of this span"),
  DOWN_WINDOW(
      "downWindowMillis", duration(0, 7 * DAY), "Fall only to the highest need of this span"),
  ZERO_WINDOW(
      "zeroWindowMillis", duration(0, 7 * DAY), "Time without traffic before the last runner goes"),
  KEEP_ALIVE(
      "keepAliveMillis",
      duration(0, 7 * DAY),
      "Time a surplus runner stays after its last request"),
  UNUSED_KEEP_ALIVE(
      "unusedKeepAliveMillis",
      duration(0, 7 * DAY),
      "Shorter keep-alive for a runner that never served; 0 is off"),
  FINISH_STARTS("finishStarts", FLAG, "Let a start that is no longer needed complete"),
  SCHEDULE("schedule", Schedules.TYPE, "Weekly hours with a higher minimum"),
  BALANCING("balancing", choice(Balancing.values()), "How a request picks its runner"),
  REFUSE_WHEN_COLD("refuseWhenCold", FLAG, "Answer 503 while no runner is ready"),
  REFUSE_AT_CAPACITY("refuseAtCapacity", FLAG, "Answer 429 beyond max_runners x slots in flight"),
  MAX_QUEUE("maxQueue", whole(0, MOST_QUEUED), "Most queued requests; the next gets 429"),
  QUEUE_TIMEOUT("queueTimeoutMillis", duration(1, 7 * DAY), "Longest stay in the queue"),
  REQUEST_TIMEOUT("requestTimeoutMillis", duration(1, 7 * DAY), "Longest attempt"),
  RETRY_TIMEOUTS("retryTimeouts", FLAG, "Retry an attempt that timed out"),
  MAX_ATTEMPTS("maxAttempts", whole(1, 100), "Most attempts for one request"),
  STARTUP_TIMEOUT(
      "startupTimeoutMillis", duration(SECOND, DAY), "Longest time from launch to ready"),
  GRACE_PERIOD("gracePeriodMillis", duration(0, DAY), "Time between SIGTERM and SIGKILL"),
  ROLLOUT_DURATION(
      "rollOutMillis", duration(0, DAY), "Time over which a revision replaces the last"),
  MAX_SURGE(
      "maxSurge", whole(0, MOST_RUNNERS), "Runners allowed above the maximum during replacement"),
  REUSE_OLD_REVISION(
      "reuseOldRevision", FLAG, "Let an old revision's runner take further requests"),
  DELETE_AFTER_IDLE(
      "deleteAfterIdleMillis",
      duration(MINUTE, 365 * DAY).or("never", 0L),
      "Delete an app with minimum 0 after this long without traffic"),

  COMMAND("command", RunnerTypes.COMMAND, "The server's program and arguments"),
  IMAGE("image", RunnerTypes.IMAGE, "Container image"),
  DIRECTORY("directory", RunnerTypes.FOLDER, "Where the command runs"),
  PORT("port", whole(1, 65_535).or("$PORT", 0), "The port that the server listens on"),
  HEALTH_PATH("healthPath", RunnerTypes.URL_PATH, "Answers 2xx while the server is healthy"),
  READY_PATH("readyPath", RunnerTypes.URL_PATH, "Answers 2xx once the server is ready"),
  ENV("env", RunnerTypes.VARIABLES, "Environment variables, stored in the log"),
  SECRETS("secrets", RunnerTypes.SECRETS, "Variables that the provisioner fills from secrets"),
  VOLUMES("volumes", RunnerTypes.VOLUMES, "The provisioner's volumes and their mount paths"),
  MACHINE_TYPE("machineTypes", RunnerTypes.NAMES, "Acceptable machine types, best first"),
  GPUS("gpus", whole(0, 64), "GPUs for each runner"),
  CPU("cpuMillicores", RunnerTypes.CORES, "Cores for each runner"),
  MEMORY("memoryBytes", RunnerTypes.MEMORY, "Memory for each runner"),
  TIER("tier", choice(Tier.values()), "Whether runners may use capacity that can be taken away");

  static final List<Setting> SCALING = Arrays.stream(values()).filter(Setting::isScaling).toList();

  private final String field;
  private final ValueType type;
  private final String help;

  Setting(String field, ValueType type, String help) {
    this.field = field;
    this.type = type;
    this.help = help;
  }

  String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  String field() {
    return field;
  }

  ValueType type() {
    return type;
  }

  String help() {
    return help;
  }

  /** Whether it belongs to {@code [scaling]}; the others belong to {@code [runner]}. */
  boolean isScaling() {
    return Scaling.getClassSchema().getField(field) != null;
  }

  Object get(AppConfig config) {
    return Objects.requireNonNullElse(holder(config).get(field), UNSET);
  }

  void set(AppConfig config, Object value) {
    holder(config).put(field, value.equals(UNSET) ? null : value);
  }

  String print(AppConfig config) {
    return type.print(get(config));
  }

  private SpecificRecordBase holder(AppConfig config) {
    return isScaling() ? config.getScaling() : config.getRunner();
  }
}
