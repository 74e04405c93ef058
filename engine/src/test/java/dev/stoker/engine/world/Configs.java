package dev.stoker.engine.world;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Balancing;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Profile;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Target;
import dev.stoker.schemas.AvroCodec;
import java.util.List;
import java.util.function.UnaryOperator;

/** Each vendor's kind of settings, with a maximum of 10. */
public final class Configs {
  static {
    AvroCodec.trustGeneratedClasses();
  }

  private Configs() {}

  public static AppConfig fal() {
    return fal(scaling -> scaling);
  }

  public static AppConfig fal(UnaryOperator<Scaling.Builder> change) {
    return config(Profile.FAL, change.apply(base()));
  }

  public static AppConfig cerebrium(UnaryOperator<Scaling.Builder> change) {
    return config(
        Profile.CEREBRIUM,
        change.apply(
            windowed()
                .setMetricWindowMillis(30_000)
                .setDownWindowMillis(10_000)
                .setRetryTimeouts(false)));
  }

  public static AppConfig fireworks(UnaryOperator<Scaling.Builder> change) {
    return config(
        Profile.FIREWORKS,
        change.apply(
            windowed()
                .setSlots(64)
                .setTargets(target(Metric.SLOT_UTILIZATION, 0.8))
                .setMetricWindowMillis(10_000)
                .setUpWindowMillis(30_000)
                .setDownWindowMillis(600_000)
                .setZeroWindowMillis(3_600_000)
                .setRefuseWhenCold(true)
                .setDeleteAfterIdleMillis(7 * 86_400_000L)));
  }

  public static AppConfig pipecat(UnaryOperator<Scaling.Builder> change) {
    return config(
        Profile.PIPECAT,
        change.apply(
            base()
                .setKeepAliveMillis(300_000)
                .setUnusedKeepAliveMillis(0)
                .setVelocityBuffer(true)
                .setRefuseAtCapacity(true)
                .setReuseOldRevision(false)
                .setMaxAttempts(1)));
  }

  public static List<Target> target(Metric metric, double amount) {
    return List.of(new Target(metric, Math.round(amount * 1000)));
  }

  /** The same app with another command, which makes a new revision. */
  public static AppConfig running(AppConfig config, String command) {
    return withRunner(config, spec -> spec.setCommand(List.of(command)));
  }

  public static AppConfig withRunner(AppConfig config, UnaryOperator<RunnerSpec.Builder> change) {
    RunnerSpec spec = change.apply(RunnerSpec.newBuilder(config.getRunner())).build();
    return new AppConfig(config.getProfile(), spec, config.getScaling());
  }

  private static Scaling.Builder base() {
    return Scaling.newBuilder().setMaxRunners(10);
  }

  private static Scaling.Builder windowed() {
    return base()
        .setKeepAliveMillis(0)
        .setUnusedKeepAliveMillis(0)
        .setFinishStarts(false)
        .setBalancing(Balancing.AUTOMATIC);
  }

  private static AppConfig config(Profile profile, Scaling.Builder scaling) {
    RunnerSpec runner =
        RunnerSpec.newBuilder()
            .setCommand(List.of("v1"))
            .setCpuMillicores(2000)
            .setMemoryBytes(10L << 30)
            .build();
    return new AppConfig(profile, runner, scaling.build());
  }
}
