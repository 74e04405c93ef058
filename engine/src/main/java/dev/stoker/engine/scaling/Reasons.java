package dev.stoker.engine.scaling;

import static dev.stoker.engine.scaling.Words.duration;
import static dev.stoker.engine.scaling.Words.number;

import dev.stoker.avro.Profile;
import dev.stoker.avro.Rule;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Signal;
import dev.stoker.avro.Workings;
import dev.stoker.engine.config.Deployment;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** Tells the pipeline's steps in order, naming settings as the app's own file does. */
final class Reasons {
  private static final double GIBIBYTE = 1 << 30;

  private record Names(String min, String max, String downWindow) {}

  private Reasons() {}

  static String of(Deployment deployment, Rule rule, Workings workings, @Nullable String advice) {
    if (rule == Rule.DELETED) {
      return "the app is deleted";
    }
    Scaling scaling = deployment.scaling();
    Names names = names(deployment.profile());
    int asked = workings.getRecommendation() + workings.getBuffer();
    int stabilised = workings.getStabilised();
    StringBuilder text = new StringBuilder(advice == null ? demand(scaling, workings) : advice);
    if (workings.getBuffer() > 0) {
      text.append(", + buffer ").append(workings.getBuffer()).append(" = ").append(asked);
    }
    if (rule == Rule.ZERO_WINDOW) {
      text.append(", 1 kept until ")
          .append(duration(scaling.getZeroWindowMillis()))
          .append(" without traffic");
    } else if (rule == Rule.IN_FLIGHT) {
      text.append(", 1 at once for the requests that need it");
    } else if (stabilised < asked) {
      text.append(", held at ").append(stabilised).append(" by scale_up_window ");
      text.append(duration(scaling.getUpWindowMillis()));
    } else if (stabilised > asked && scaling.getDownWindowMillis() > 0) {
      text.append(", held at ").append(stabilised).append(" by ").append(names.downWindow());
      text.append(' ').append(duration(scaling.getDownWindowMillis()));
    }
    switch (rule) {
      case MAXIMUM ->
          text.append(", capped by ")
              .append(names.max())
              .append(' ')
              .append(workings.getMaxRunners());
      case MINIMUM ->
          text.append(", raised to ")
              .append(names.min())
              .append(' ')
              .append(workings.getMinRunners());
      case SCHEDULE -> text.append(", raised to the schedule's ").append(workings.getMinRunners());
      default -> {}
    }
    return text.toString();
  }

  private static String demand(Scaling scaling, Workings workings) {
    Signal signal =
        workings.getSignals().stream()
            .max(Comparator.comparingInt(Signal::getRunners))
            .orElseThrow();
    double value = signal.getValue();
    double each = signal.getPerRunner();
    String inFlight =
        number(value)
            + (scaling.getScalingDelayMillis() > 0
                ? " in flight past scaling_delay / "
                : " in flight / ");
    String division =
        switch (signal.getMetric()) {
          case SLOT_UTILIZATION -> inFlight + number(each) + (each == 1 ? " slot" : " slots");
          case CONCURRENT_REQUESTS -> inFlight + number(each) + " each";
          case REQUESTS_PER_SECOND -> number(value) + " requests/s / " + number(each) + " each";
          case TOKENS_PER_SECOND -> number(value) + " tokens/s / " + number(each) + " each";
          case CPU_UTILIZATION -> number(value) + " cores / " + number(each) + " each";
          case MEMORY_UTILIZATION ->
              number(value / GIBIBYTE) + " GiB / " + number(each / GIBIBYTE) + " each";
        };
    long window = scaling.getMetricWindowMillis();
    return (window > 0 ? duration(window) + " mean of " : "")
        + division
        + " = "
        + signal.getRunners()
        + (signal.getRunners() < workings.getRecommendation()
            ? ", 1 for the requests in flight"
            : "");
  }

  private static Names names(Profile profile) {
    return switch (profile) {
      case FAL -> new Names("min_concurrency", "max_concurrency", "scale_down_window");
      case CEREBRIUM -> new Names("min_replicas", "max_replicas", "cooldown");
      case FIREWORKS -> new Names("min_replica_count", "max_replica_count", "scale_down_window");
      case PIPECAT -> new Names("min_agents", "max_agents", "scale_down_window");
      case OBJECTIVE -> new Names("min_runners", "max_runners", "scale_down_window");
    };
  }
}
