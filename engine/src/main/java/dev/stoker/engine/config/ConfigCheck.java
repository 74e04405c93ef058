package dev.stoker.engine.config;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Pair;
import dev.stoker.avro.PeakHours;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Target;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The limits within which the engine's arithmetic and entry sizes hold. Anyone who can write the
 * log can deploy, so the engine checks them itself; file readers give fuller errors first.
 */
public final class ConfigCheck {
  public static final int MOST_RUNNERS = 100_000;
  public static final int MOST_SLOTS = 100_000;
  public static final int MOST_QUEUED = 10_000_000;
  public static final long LONGEST_METRIC_WINDOW_MILLIS = 600_000;
  public static final long LONGEST_MILLIS = 3650L * 24 * 3600 * 1000;

  private static final int MOST_SPEC_CHARS = 32_768;
  private static final Pattern APP_NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,62}");

  private final List<String> problems = new ArrayList<>();

  private ConfigCheck() {}

  public static boolean isAppName(String name) {
    return APP_NAME.matcher(name).matches();
  }

  /** The first reason why the engine would refuse this configuration. */
  public static Optional<String> problem(AppConfig config) {
    ConfigCheck check = new ConfigCheck();
    check.counts(config.getScaling());
    check.durations(config.getScaling());
    check.targets(config.getScaling(), config.getRunner());
    check.schedule(config.getScaling());
    check.runner(config.getRunner());
    return check.problems.stream().findFirst();
  }

  private void counts(Scaling s) {
    range("max_runners", s.getMaxRunners(), 0, MOST_RUNNERS);
    range("min_runners", s.getMinRunners(), 0, s.getMaxRunners());
    range("slots", s.getSlots(), 0, MOST_SLOTS);
    range("buffer", s.getBuffer(), 0, MOST_RUNNERS);
    range("buffer_percent", s.getBufferPercent(), 0, 100_000);
    range("active_buffer", s.getActiveBuffer(), 0, MOST_RUNNERS);
    range("max_queue", s.getMaxQueue(), 0, MOST_QUEUED);
    range("max_attempts", s.getMaxAttempts(), 1, 1000);
    range("max_surge", s.getMaxSurge(), 0, MOST_RUNNERS);
    double percentile = s.getMaxWaitPercentile();
    require(
        percentile > 0 && percentile < 100,
        "max_wait_percentile is " + percentile + "; it must be above 0 and below 100");
  }

  private void durations(Scaling s) {
    range("metric_window (ms)", s.getMetricWindowMillis(), 0, LONGEST_METRIC_WINDOW_MILLIS);
    duration("scaling_delay", s.getScalingDelayMillis(), 0);
    duration("up_window", s.getUpWindowMillis(), 0);
    duration("down_window", s.getDownWindowMillis(), 0);
    duration("zero_window", s.getZeroWindowMillis(), 0);
    duration("keep_alive", s.getKeepAliveMillis(), 0);
    duration("unused_keep_alive", s.getUnusedKeepAliveMillis(), 0);
    duration("max_wait", Objects.requireNonNullElse(s.getMaxWaitMillis(), 0L), 0);
    duration("queue_timeout", s.getQueueTimeoutMillis(), 1);
    duration("request_timeout", s.getRequestTimeoutMillis(), 1);
    duration("startup_timeout", s.getStartupTimeoutMillis(), 1);
    duration("grace_period", s.getGracePeriodMillis(), 0);
    duration("roll_out_duration", s.getRollOutMillis(), 0);
    duration("delete_after_idle", s.getDeleteAfterIdleMillis(), 0);
  }

  private void targets(Scaling s, RunnerSpec runner) {
    range("the number of targets", s.getTargets().size(), 0, 16);
    boolean countsSlots = s.getTargets().isEmpty() || s.getMaxWaitMillis() != null;
    for (Target target : s.getTargets()) {
      Metric metric = target.getMetric();
      range("the target for " + metric + " (thousandths)", target.getThousandths(), 1, 1L << 36);
      countsSlots |= metric == Metric.SLOT_UTILIZATION;
      require(
          metric != Metric.CPU_UTILIZATION || runner.getCpuMillicores() > 0,
          "scaling on CPU needs the runner's cpu to be declared");
      require(
          metric != Metric.MEMORY_UTILIZATION || runner.getMemoryBytes() >= 1 << 20,
          "scaling on memory needs the runner's memory to be declared, and at least 1 MiB");
    }
    require(
        s.getSlots() > 0 || !countsSlots,
        "slots can be unlimited only when the app scales on something other than its slots");
  }

  private void schedule(Scaling s) {
    range("the number of schedule entries", s.getSchedule().size(), 0, 64);
    for (PeakHours hours : s.getSchedule()) {
      range("the number of a schedule's days", hours.getDays().size(), 1, 7);
      hours.getDays().forEach(day -> range("a schedule's day", day, 1, 7));
      range("a schedule's first minute", hours.getFromMinute(), 0, 1439);
      range("a schedule's last minute", hours.getToMinute(), 0, 1440);
      range("a schedule's min_runners", hours.getMinRunners(), 0, MOST_RUNNERS);
      require(isZone(hours.getTimeZone()), "a schedule's time zone is not an IANA name");
    }
  }

  private void runner(RunnerSpec spec) {
    range("port", spec.getPort(), 0, 65_535);
    range("gpus", spec.getGpus(), 0, 64);
    range("cpu (thousandths)", spec.getCpuMillicores(), 0, 10_000_000);
    range("memory (bytes)", spec.getMemoryBytes(), 0, 1L << 45);
    long chars = 0;
    for (List<String> words : List.of(spec.getCommand(), spec.getMachineTypes())) {
      chars += words.stream().mapToLong(word -> word.length() + 1L).sum();
    }
    for (List<Pair> pairs : List.of(spec.getEnv(), spec.getSecrets(), spec.getVolumes())) {
      chars +=
          pairs.stream().mapToLong(p -> p.getName().length() + p.getValue().length() + 1L).sum();
    }
    chars += Objects.toString(spec.getImage(), "").length();
    chars += Objects.toString(spec.getDirectory(), "").length();
    chars += Objects.toString(spec.getHealthPath(), "").length();
    chars += Objects.toString(spec.getReadyPath(), "").length();
    range("the runner's size in characters", chars, 0, MOST_SPEC_CHARS);
  }

  private static boolean isZone(String name) {
    try {
      return !ZoneId.of(name).getId().isEmpty();
    } catch (DateTimeException e) {
      return false;
    }
  }

  private void duration(String name, long millis, long least) {
    range(name + " (ms)", millis, least, LONGEST_MILLIS);
  }

  private void range(String name, long value, long least, long most) {
    if (value < least || value > most) {
      problems.add(name + " is " + value + "; it must be from " + least + " to " + most);
    }
  }

  private void require(boolean holds, String problem) {
    if (!holds) {
      problems.add(problem);
    }
  }
}
