package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.cerebrium;
import static dev.stoker.engine.world.Configs.target;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Metric;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Upcoming;
import dev.stoker.engine.world.World;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runners take 30 s to start. */
class CerebriumScalingTest {
  @ParameterizedTest
  @CsvSource({"7, 1, 0.7, 10", "160, 200, 0.8, 1", "161, 200, 0.8, 2", "3, 1, 1, 3"})
  void theTargetIsAppliedInIntegers(int inFlight, int slots, double share, int expected) {
    var app =
        deployed(
            cerebrium(
                s ->
                    s.setMaxRunners(20)
                        .setSlots(slots)
                        .setTargets(target(Metric.SLOT_UTILIZATION, share))));
    app.submit(inFlight, 200);

    assertThat(app.runners()).isEqualTo(expected);
    assertThat(app.at(150).peakRunners).isEqualTo(expected);
  }

  @Test
  void aStepIsAveragedOverTheInterval() {
    var app = deployed(cerebrium(s -> s.setMetricWindowMillis(100_000).setMaxRunners(20)));
    app.submit(900);
    app.at(200).submit(10, 500);

    assertThat(app.at(250).runners()).isEqualTo(6);
    assertThat(app.at(251).runners()).isEqualTo(7);
    assertThat(app.at(300).runners()).isEqualTo(11);
  }

  @Test
  void theCountFallsOnlyAfterTheIntervalAndTheCooldown() {
    var app = deployed(cerebrium(s -> s.setDownWindowMillis(100_000)));
    app.submit(10);

    assertThat(app.at(169.9).runners()).isEqualTo(1);
    assertThat(app.view().getReason())
        .isEqualTo("30s mean of 0 in flight / 1 slot = 0, held at 1 by cooldown 100s");
    assertThat(app.view().getUpcoming())
        .extracting(Upcoming::getTime)
        .containsExactly(World.EPOCH + 170_000);
    assertThat(app.at(170).runners()).isZero();
  }

  @Test
  void theViewSaysThatAMovingMeanOrThePolicyWillBeLookedAtAgain() {
    var windowed = deployed(cerebrium(s -> s));
    var objective = deployed(cerebrium(s -> s.setMaxWaitMillis(5000L)));
    windowed.submit(10);
    objective.submit(10);

    assertThat(windowed.at(45).view().getUpcoming())
        .extracting(Upcoming::getWhat)
        .containsExactly("the moving mean is looked at again");
    assertThat(objective.at(45).view().getUpcoming())
        .extracting(Upcoming::getWhat)
        .containsExactly("the objective policy reviews the count");
  }

  @Test
  void theBufferIsKeptOnlyWhileThereIsDemand() {
    var app = deployed(cerebrium(s -> s.setActiveBuffer(3).setMinRunners(1)));

    assertThat(app.at(50).runners()).isEqualTo(1);
    app.submit(5);
    assertThat(app.runners()).isEqualTo(4);
    assertThat(app.at(96).runners()).isEqualTo(1);
  }

  @Test
  void raisingTheMaximumDoesNotActOnAnOldPeak() {
    var app = deployed(cerebrium(s -> s.setMaxRunners(2).setDownWindowMillis(600_000)));
    app.submit(9, 1);

    assertThat(app.at(100).scale("maxRunners", 10).starts()).isEqualTo(2);
  }

  @Test
  void aRateThatExactlyMeetsTheTargetNeedsNoMoreRunners() {
    var app =
        deployed(cerebrium(s -> s.setSlots(0).setTargets(target(Metric.REQUESTS_PER_SECOND, 2))));
    for (int i = 0; i < 400; i++) {
      app.at(i * 0.25).submit(0.1);
    }

    assertThat(app.runners()).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({"1600, 1", "1601, 2"})
  void cpuIsRelativeToWhatIsDeclared(long millicores, int expected) {
    var app =
        deployed(
            cerebrium(s -> s.setMinRunners(1).setTargets(target(Metric.CPU_UTILIZATION, 0.8))));
    app.at(31).worker(1).cpuMillicores = millicores;

    assertThat(app.at(100).runners()).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({"8192, 1", "8193, 2"})
  void memoryIsRelativeToWhatIsDeclared(long mebibytes, int expected) {
    var app =
        deployed(
            cerebrium(s -> s.setMinRunners(1).setTargets(target(Metric.MEMORY_UTILIZATION, 0.8))));
    app.at(31).worker(1).memoryBytes = mebibytes << 20;

    assertThat(app.at(100).runners()).isEqualTo(expected);
  }

  @Test
  void loadingAModelIsNotLoad() {
    var app =
        deployed(
            cerebrium(s -> s.setMinRunners(1).setTargets(target(Metric.CPU_UTILIZATION, 0.5))));
    app.worker(1).cpuMillicores = 8000;

    assertThat(app.at(29).starts()).isEqualTo(1);
  }

  @Test
  void aRequestPastItsGracePeriodGets504AndIsNotRetried() {
    var app = deployed(cerebrium(s -> s.setRequestTimeoutMillis(20_000)));
    var request = app.submit(100);

    assertThat(app.at(49.999).result(request).getStatus()).isEqualTo(RequestStatus.RUNNING);
    assertThat(app.at(50).result(request).getFailure().getStatus()).isEqualTo(504);
    assertThat(app.at(200).promise.executions(request)).isEqualTo(1);
  }
}
