package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.fal;
import static dev.stoker.engine.world.Configs.fireworks;
import static dev.stoker.engine.world.Configs.target;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.FailureKind;
import dev.stoker.avro.Metric;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Rule;
import dev.stoker.avro.Target;
import dev.stoker.engine.world.Job;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Runners take 30 s to start. */
class FireworksScalingTest {
  private static final int DAY = 86_400;

  @Test
  void withNoReadyRunnerARequestIsRefusedAndStartsOne() {
    var app = deployed(fireworks(s -> s));
    var refused = app.submit(3, 1);

    assertThat(refused)
        .allMatch(id -> app.result(id).getFailure().getKind() == FailureKind.SCALING_UP);
    assertThat(app.result(app.at(30).submit(1)).getStatus()).isEqualTo(RequestStatus.RUNNING);
    assertThat(app.starts()).isEqualTo(1);
  }

  @Test
  void retryAfterIsWhatIsLeftOfTheMeasuredColdStart() {
    var app = deployed(fireworks(s -> s));
    app.submit(1);

    assertThat(app.result(app.at(4000).submit(1)).getFailure().getRetryAfterMillis())
        .isEqualTo(30_000);
    assertThat(app.result(app.at(4012).submit(1)).getFailure().getRetryAfterMillis())
        .isEqualTo(18_000);
  }

  @Test
  void aRefusalStartsARunnerEvenWithoutAZeroWindow() {
    var app = deployed(fal(s -> s.setRefuseWhenCold(true)));
    app.submit(1);

    assertThat(app.at(30).view().getLoad().getReady()).isEqualTo(1);
    assertThat(app.at(41).runners()).isZero();
  }

  @Test
  void aRefusedRequestCountsAsTrafficForTheZeroWindow() {
    var app = deployed(fireworks(s -> s));
    app.submit(1);
    app.at(20).submit(1);

    assertThat(app.at(3619.999).runners()).isEqualTo(1);
    assertThat(app.at(3620).runners()).isZero();
  }

  @Test
  void theCountRisesOnlyAfterTheWholeUpWindow() {
    var app =
        deployed(
            fireworks(s -> s.setMinRunners(1).setTargets(target(Metric.CONCURRENT_REQUESTS, 5))));
    app.at(100).submit(20, 100);

    assertThat(app.at(129.999).runners()).isEqualTo(1);
    assertThat(app.view().getRule()).isEqualTo(Rule.UP_WINDOW);
    assertThat(app.at(130).runners()).isEqualTo(4);
  }

  @Test
  void theLargestTargetWins() {
    var targets =
        List.of(
            new Target(Metric.CONCURRENT_REQUESTS, 100_000L),
            new Target(Metric.TOKENS_PER_SECOND, 150_000L));
    var app = deployed(fireworks(s -> s.setMinRunners(1).setTargets(targets)));
    for (int second = 40; second < 120; second++) {
      app.at(second).submit(Job.of(1).generating(400));
    }

    assertThat(app.runners()).isEqualTo(3);
    assertThat(app.view().getReason()).contains("400 tokens/s / 150 each = 3");
  }

  @Test
  void tokensOfALongStreamCountAsTheyAreGeneratedAndOnlyOnce() {
    var app =
        deployed(
            fireworks(s -> s.setMinRunners(1).setTargets(target(Metric.TOKENS_PER_SECOND, 150))));
    app.at(40).submit(Job.of(100).generating(40_000).streaming());

    assertThat(app.at(100).runners()).isEqualTo(3);
    assertThat(app.at(150).view().getTotals().getTokens()).isEqualTo(40_000);
  }

  @Test
  void anAppIsDeletedAfterSevenDaysWithoutTraffic() {
    var app = deployed(fireworks(s -> s));
    app.at(DAY).submit(1);

    assertThat(app.at(8 * DAY - 1).view().getDeleted()).isFalse();
    assertThat(app.at(8 * DAY).view().getDeleted()).isTrue();
    assertThat(app.result(app.submit(1)).getFailure().getStatus()).isEqualTo(404);
  }

  @Test
  void anAppWithAMinimumIsNeverDeleted() {
    var app = deployed(fireworks(s -> s.setMinRunners(1).setDeleteAfterIdleMillis(60_000)));

    assertThat(app.at(600).view().getDeleted()).isFalse();
  }
}
