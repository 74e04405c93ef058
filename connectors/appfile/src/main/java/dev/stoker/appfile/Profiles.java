package dev.stoker.appfile;

import static dev.stoker.appfile.Durations.DAY;
import static dev.stoker.appfile.Durations.HOUR;
import static dev.stoker.appfile.Durations.MINUTE;
import static dev.stoker.appfile.Durations.SECOND;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Balancing;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Profile;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Target;
import dev.stoker.schemas.AvroCodec;
import java.util.List;

/** Each profile's defaults. The schema's own defaults are fal's. */
final class Profiles {
  static final ValueType TYPE = ValueType.choice(Profile.values());

  static {
    AvroCodec.trustGeneratedClasses();
  }

  private Profiles() {}

  static AppConfig defaults(Profile profile) {
    Scaling.Builder fal = Scaling.newBuilder();
    Scaling.Builder scaling =
        switch (profile) {
          case FAL -> fal;
          case CEREBRIUM ->
              windowed(fal)
                  .setMetricWindowMillis(30 * SECOND)
                  .setDownWindowMillis(10 * SECOND)
                  .setRequestTimeoutMillis(15 * MINUTE)
                  .setGracePeriodMillis(15 * MINUTE);
          case FIREWORKS ->
              windowed(fal)
                  .setSlots(64)
                  .setTargets(List.of(new Target(Metric.SLOT_UTILIZATION, 800L)))
                  .setMetricWindowMillis(10 * SECOND)
                  .setUpWindowMillis(30 * SECOND)
                  .setDownWindowMillis(10 * MINUTE)
                  .setZeroWindowMillis(HOUR)
                  .setRefuseWhenCold(true)
                  .setDeleteAfterIdleMillis(7 * DAY);
          case PIPECAT ->
              fal.setMaxRunners(50)
                  .setKeepAliveMillis(5 * MINUTE)
                  .setUnusedKeepAliveMillis(0)
                  .setVelocityBuffer(true)
                  .setRefuseAtCapacity(true)
                  .setRequestTimeoutMillis(2 * HOUR)
                  .setRetryTimeouts(false)
                  .setMaxAttempts(1)
                  .setReuseOldRevision(false);
          case OBJECTIVE -> fal.setMaxRunners(10);
        };
    return new AppConfig(profile, RunnerSpec.newBuilder().build(), scaling.build());
  }

  /** Windows, not keep-alive, decide when a runner goes. */
  private static Scaling.Builder windowed(Scaling.Builder scaling) {
    return scaling
        .setMaxRunners(1)
        .setKeepAliveMillis(0)
        .setUnusedKeepAliveMillis(0)
        .setFinishStarts(false)
        .setBalancing(Balancing.AUTOMATIC)
        .setRetryTimeouts(false);
  }
}
