package dev.stoker.lab.bench;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/**
 * The expected counts are those of the Knative authors' own tests (knative/serving at 98e5ef90,
 * pkg/autoscaler/scaling/autoscaler_test.go, Apache-2.0).
 */
class KpaDeciderTest {
  private double target;
  private double panicThreshold = 2;
  private double maxUpRate = 10;
  private double maxDownRate = 10;
  private long stableWindowSeconds = 60;
  private long downDelaySeconds;
  private int activationScale = 1;
  private boolean reachable = true;
  private KpaDecider decider;

  @Test
  void stableModeFollowsTheMeanUp() {
    target = 10;
    assertThat(decide(0, 1, 50, 10)).isEqualTo(5);
    assertThat(decide(0, 1, 100, 10)).isEqualTo(10);
  }

  @Test
  void panicEndsAStableWindowAfterItWasLastFed() {
    target = 1;
    assertThat(decide(0, 10, 11, 25)).isEqualTo(25);
    assertThat(decide(30, 40, 30, 41)).isEqualTo(41);
    assertThat(decide(62, 55, 50, 56)).isEqualTo(50);
  }

  @Test
  void panicIsExtendedWhileLoadOutrunsTheRunners() {
    target = 1;
    assertThat(decide(0, 10, 11, 25)).isEqualTo(25);
    assertThat(decide(30, 40, 30, 80)).isEqualTo(80);
  }

  @Test
  void stableModeFollowsTheMeanDown() {
    target = 10;
    assertThat(decide(0, 8, 100, 100)).isEqualTo(10);
    assertThat(decide(0, 8, 50, 50)).isEqualTo(5);
  }

  @Test
  void noLoadMeansNoRunner() {
    target = 10;
    assertThat(decide(0, 1, 1, 0)).isEqualTo(1);
    assertThat(decide(0, 1, 0, 0)).isEqualTo(0);
  }

  @Test
  void activationScaleAppliesOnlyWithLoad() {
    target = 10;
    activationScale = 2;
    assertThat(decide(0, 1, 0, 0)).isEqualTo(0);
    assertThat(decide(0, 1, 1, 0)).isEqualTo(2);
  }

  @Test
  void panicTracksExponentialGrowth() {
    target = 1;
    assertThat(decide(0, 1, 6, 6)).isEqualTo(6);
    assertThat(decide(0, 6, 36, 36)).isEqualTo(36);
    assertThat(decide(1, 36, 216, 216)).isEqualTo(216);
    assertThat(decide(1, 216, 1296, 1296)).isEqualTo(1296);
    assertThat(decide(2, 1296, 1296, 1296)).isEqualTo(1296);
  }

  @Test
  void panicTakesTheStableCountIfThatIsLarger() {
    target = 1;
    assertThat(decide(-5, 1, 5, 5)).as("the panic before").isEqualTo(5);
    assertThat(decide(0, 5, 50, 30)).isEqualTo(50);
  }

  @Test
  void panicTakesItsOwnCountIfThatIsLarger() {
    target = 1;
    assertThat(decide(-5, 1, 5, 5)).as("the panic before").isEqualTo(5);
    assertThat(decide(0, 5, 20, 30)).isEqualTo(30);
  }

  @Test
  void aSmallUpRateStillAddsOneRunner() {
    target = 1;
    maxUpRate = 1.1;
    assertThat(decide(0, 2, 3, 3.1)).isEqualTo(3);
  }

  @Test
  void aSmallDownRateSlowsTheFall() {
    target = 10;
    maxDownRate = 1.1;
    assertThat(decide(0, 100, 1, 1)).isEqualTo(90);
  }

  @Test
  void anUnreachableAppFallsAtOnce() {
    target = 10;
    maxDownRate = 1.1;
    reachable = false;
    assertThat(decide(0, 100, 1, 1)).isEqualTo(1);
  }

  @Test
  void panicFollowsTheShortWindow() {
    target = 10;
    assertThat(decide(0, 1, 50, 100)).isEqualTo(10);
  }

  @Test
  void panicHoldsItsPeakUntilItEnds() {
    target = 10;
    assertThat(decide(0, 1, 100, 100)).isEqualTo(10);
    assertThat(decide(0, 10, 100, 1000)).isEqualTo(100);
    assertThat(decide(30, 10, 1, 1)).isEqualTo(100);
    assertThat(decide(61, 10, 1, 1)).isEqualTo(1);
  }

  @Test
  void theUpRateLimitsEachRise() {
    target = 10;
    assertThat(decide(0, 1, 1000, 1001)).isEqualTo(10);
    assertThat(decide(0, 10, 1000, 1001)).isEqualTo(100);
  }

  @Test
  void theDownRateLimitsEachFall() {
    target = 10;
    assertThat(decide(0, 100, 1, 1)).isEqualTo(10);
    assertThat(decide(0, 10, 1, 1)).isEqualTo(1);
  }

  @Test
  void noReadyRunnerCountsAsOne() {
    target = 10;
    assertThat(decide(0, 0, 1000, 888)).isEqualTo(10);
  }

  @Test
  void theDownDelayHoldsEachPeakForItsSpan() {
    target = 10;
    panicThreshold = 100;
    stableWindowSeconds = 0;
    downDelaySeconds = 300;
    assertThat(decide(2, 0, 40, 40)).isEqualTo(4);
    assertThat(decide(300, 0, 0, 0)).isEqualTo(4);
    assertThat(decide(302, 0, 0, 0)).isEqualTo(0);
    assertThat(decide(540, 0, 40, 40)).isEqualTo(4);
    assertThat(decide(600, 0, 30, 30)).isEqualTo(4);
    assertThat(decide(660, 0, 0, 0)).isEqualTo(4);
    assertThat(decide(840, 0, 0, 0)).isEqualTo(3);
    assertThat(decide(900, 0, 0, 0)).isEqualTo(0);
  }

  private int decide(long second, int ready, double stableMean, double panicMean) {
    if (decider == null) {
      decider =
          new KpaDecider(
              new KpaDecider.Rules(
                  target,
                  panicThreshold,
                  maxUpRate,
                  maxDownRate,
                  stableWindowSeconds * 1000,
                  downDelaySeconds * 1000,
                  activationScale,
                  reachable));
    }
    return decider.decide(second * 1000, ready, stableMean, panicMean);
  }
}
