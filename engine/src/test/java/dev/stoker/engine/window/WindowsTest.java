package dev.stoker.engine.window;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class WindowsTest {
  @Test
  void aLevelIsWeightedByTimeAndSlides() {
    var window = new LevelWindow(List.of());
    window.pass(10_000, 4, 30_000);
    assertThat(window.mean(0).toDouble()).isEqualTo(4);
    window.pass(25_000, 1, 30_000);
    assertThat(window.mean(0).toDouble()).isEqualTo(1.5);
  }

  @Test
  void aLevelStartsAfreshOnlyAfterAWholeEmptyWindow() {
    var window = new LevelWindow(List.of());
    window.pass(1000, 30, 30_000);
    window.pass(29_999, 0, 30_000);
    assertThat(window.mean(9).toDouble()).isEqualTo(0.001);
    window.pass(1, 0, 30_000);
    assertThat(window.mean(9).toDouble()).isEqualTo(9);
  }

  @Test
  void aBusyLevelStaysSmallAndAccurate() {
    var window = new LevelWindow(List.of());
    var random = new Random(1);
    long lastWindow = 0;
    for (int millis = 0; millis < 100_000; millis++) {
      int level = random.nextInt(100);
      window.pass(1, level, 30_000);
      lastWindow += millis >= 70_000 ? level : 0;
    }

    assertThat(window.save()).hasSizeLessThan(1100);
    assertThat(window.mean(0).toDouble()).isCloseTo(lastWindow / 30_000.0, within(0.05));
  }

  @Test
  void aRateIsTakenOverAtLeastASecondAndAtMostTheWindow() {
    var window = new RateWindow(List.of());
    window.add(5000, 8, 10_000);

    assertThat(window.perSecond(5001).toDouble()).isEqualTo(8);
    assertThat(window.perSecond(9000).toDouble()).isEqualTo(2);
    window.expire(15_000, 10_000);
    assertThat(window.perSecond(15_000).toDouble()).isZero();
  }

  @Test
  void aPeakLastsAWindowFromWhenItEnded() {
    var window = new PeakWindow(List.of());
    window.update(0, 9, 100);
    window.update(50, 4, 100);
    window.update(80, 1, 100);

    assertThat(window.fallsBelowAt(4, 100)).isEqualTo(180);
    assertThat(
            List.of(
                window.update(149, 1, 100), window.update(150, 1, 100), window.update(180, 1, 100)))
        .containsExactly(9, 4, 1);
  }

  @Test
  void ratiosDoNotOverflow() {
    assertThat(new Ratio(Long.MAX_VALUE, Long.MAX_VALUE).ceil(7000, 700, 100)).isEqualTo(10);
    assertThat(new Ratio(Long.MAX_VALUE, 1).ceil(1000, 1, 100)).isEqualTo(100);
  }

  @Test
  void percentilesAreWithinSevenPercentAndForgetAfterTwoMinutes() {
    var durations = new RecentDurations(List.of());
    for (int i = 1; i <= 1000; i++) {
      durations.record(60_000, i * 10L);
    }

    var percentiles = new RecentDurations(durations.save()).percentiles(179_999);
    assertThat(percentiles.getP50Millis()).isCloseTo(5000, within(350L));
    assertThat(percentiles.getP99Millis()).isCloseTo(9900, within(693L));
    assertThat(durations.percentiles(180_000).getCount()).isZero();
  }
}
