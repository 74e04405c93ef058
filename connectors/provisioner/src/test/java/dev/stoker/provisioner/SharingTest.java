package dev.stoker.provisioner;

import static dev.stoker.provisioner.Launches.gpus;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.provisioner.backend.Status;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Shortages, played out between the engine and its provisioners. */
class SharingTest {
  private Installation site;

  @BeforeEach
  void begin(@TempDir Path directory) {
    site = new Installation(directory);
  }

  @Test
  void appsThatAskTogetherGetEqualShares() {
    site.host(h100(6));
    List.of("a", "b", "c").forEach(app -> site.want(app, 6, gpus(1)));
    site.pass(ofHours(1));

    assertThat(counts("a", "b", "c")).containsExactly(2L, 2L, 2L);
    assertThat(site.reclaimed).isEmpty();
  }

  @Test
  void latecomerGetsItsShareAfterTheStatedWaitAndThenNothingMoves() {
    site.host(h100(8));
    site.want("a", 8, gpus(1));
    site.pass(ofMinutes(1));
    site.want("b", 8, gpus(1));

    site.pass(ofSeconds(119));
    assertThat(site.reclaimed).isEmpty();
    site.pass(ofSeconds(75));
    assertThat(counts("a", "b")).containsExactly(4L, 4L);
    site.pass(ofHours(2));
    assertThat(site.reclaimed).hasSize(4);
  }

  @Test
  void unevenSplitIsLeftAlone() {
    site.host(h100(3));
    site.want("a", 3, gpus(1));
    site.pass(ofMinutes(1));
    site.want("b", 3, gpus(1));
    site.pass(ofHours(2));

    assertThat(counts("a", "b")).containsExactly(2L, 1L);
    assertThat(site.reclaimed).hasSize(1);
  }

  @Test
  void threeAppsTakeTurnsOnOneGpu() {
    site.host(h100(1));
    List.of("a", "b", "c").forEach(app -> site.want(app, 2, gpus(1)));
    site.pass(ofHours(3));

    assertThat(site.longestStarvedMillis.values())
        .allSatisfy(
            millis ->
                assertThat(millis).isBetween(ofMinutes(29).toMillis(), ofMinutes(31).toMillis()));
    assertThat(site.reclaimed).hasSize(11);
  }

  @Test
  void severalHostsShareAsOneAndDrainOneRunnerForOneWant() {
    IntStream.range(0, 6).forEach(i -> site.host(h100(1)));
    site.want("a", 6, gpus(1));
    site.pass(ofHours(1));
    site.want("b", 1, gpus(1));
    site.pass(ofMinutes(10));
    assertThat(counts("a", "b")).containsExactly(5L, 1L);
    assertThat(site.reclaimed).hasSize(1);

    site.want("b", 6, gpus(1));
    site.pass(ofHours(2));
    assertThat(counts("a", "b")).containsExactly(3L, 3L);
    assertThat(site.reclaimed).hasSize(3);
  }

  @Test
  void sharesAreCountedInGpus() {
    site.host(h100(8));
    site.want("small", 8, gpus(1));
    site.pass(ofMinutes(1));
    site.want("large", 2, gpus(4));
    site.pass(ofHours(1));

    assertThat(counts("small", "large")).containsExactly(4L, 1L);
    assertThat(site.reclaimed).hasSize(4);
  }

  @Test
  void shortLivedRunnersDoNotKeepALargeOneOut() {
    site.host(h100(2));
    site.want("a", 1, gpus(1));
    site.want("b", 1, gpus(1));
    site.pass(ofSeconds(5));
    site.want("large", 1, gpus(2));
    for (int minute = 0; minute < 6; minute++) {
      String app = minute % 2 == 0 ? "a" : "b";
      site.want(app, 0, gpus(1));
      site.pass(ofSeconds(5));
      site.want(app, 1, gpus(1));
      site.pass(ofSeconds(55));
    }

    assertThat(counts("large")).containsExactly(1L);
  }

  @Test
  void appThatKeepsGivingUpAndAskingAgainIsStillServed() {
    site.host(h100(2));
    site.want("a", 2, gpus(1));
    site.pass(ofMinutes(1));
    for (int round = 0; round < 6 && site.reclaimed.isEmpty(); round++) {
      site.want("b", 0, gpus(1));
      site.pass(ofSeconds(20));
      site.want("b", 1, gpus(1));
      site.pass(ofSeconds(30));
    }
    site.pass(ofSeconds(5));

    assertThat(counts("a", "b")).containsExactly(1L, 1L);
  }

  @Test
  void reservedRunnersAreNeverReclaimed() {
    site.host(h100(4) + "reserved = { vip = 3 }\n");
    site.want("vip", 4, gpus(1));
    site.pass(ofMinutes(1));
    site.want("b", 4, gpus(1));
    site.pass(ofHours(2));

    assertThat(counts("vip", "b")).containsExactly(3L, 1L);
    assertThat(site.reclaimed).hasSize(1);
  }

  @Test
  void newReservationIsMadeGoodWithoutAWait() {
    TestHost host = site.host(h100(2));
    site.want("a", 2, gpus(1));
    site.pass(ofMinutes(1));
    host.machines += "reserved = { vip = 2 }\n";
    host.restart(site.now);
    site.want("vip", 2, gpus(1));
    site.pass(ofSeconds(20));

    assertThat(counts("vip", "a")).containsExactly(2L, 0L);
  }

  @Test
  void appsWithTheSameFixedPortTakeTurns() {
    site.host(h100(8));
    List.of("a", "b").forEach(app -> site.want(app, 2, gpus(1).setPort(8000)));
    site.pass(ofMinutes(50));

    assertThat(site.reclaimed).hasSize(3);
    assertThat(site.longestStarvedMillis.values())
        .allMatch(millis -> millis < ofMinutes(16).toMillis());
  }

  static IntStream seeds() {
    return IntStream.range(0, 25);
  }

  /** The installation itself checks at each step that no GPU or start is given twice. */
  @ParameterizedTest
  @MethodSource("seeds")
  void afterRandomTroubleNoAppStarvesAndNothingIsLeaked(int seed) {
    var random = new Random(seed);
    site.host(h100(2 + random.nextInt(6)));
    IntStream.range(0, random.nextInt(3)).forEach(i -> site.host(h100(1 + random.nextInt(4))));
    List<String> apps = List.of("a", "b", "c", "d");
    List<Integer> sizes = apps.stream().map(app -> 1 + random.nextInt(2)).toList();
    for (int step = 0; step < 40; step++) {
      TestHost host = site.hosts.get(random.nextInt(site.hosts.size()));
      int app = random.nextInt(apps.size());
      switch (random.nextInt(4)) {
        case 0 -> host.restart(site.now);
        case 1 ->
            host.backend.list().stream()
                .limit(1)
                .forEach(r -> host.backend.statuses.put(r.runner(), new Status.Ended("crashed")));
        default -> site.want(apps.get(app), random.nextInt(5), gpus(sizes.get(app)));
      }
      site.pass(ofSeconds(1 + random.nextInt(60)));
    }
    site.pass(ofMinutes(20));
    site.reclaimed.clear();
    site.pass(ofMinutes(90));

    assertThat(site.longestStarvedMillis.values())
        .as("three others have a turn each")
        .allSatisfy(millis -> assertThat(millis).isLessThan(ofMinutes(4 * 15).toMillis()));
    int gpus =
        site.hosts.stream().flatMap(h -> h.backend.list().stream()).mapToInt(r -> r.size()).sum();
    assertThat(site.reclaimed)
        .as("no GPU moves much more than once a turn")
        .hasSizeLessThanOrEqualTo(7 * Math.max(2, gpus));

    IntStream.range(0, 4).forEach(app -> site.want(apps.get(app), 0, gpus(sizes.get(app))));
    site.pass(ofMinutes(1));
    assertThat(site.hosts).allSatisfy(host -> assertThat(host.backend.runners).isEmpty());
  }

  private List<Long> counts(String... apps) {
    return List.of(apps).stream().map(site::runners).toList();
  }

  private static String h100(int gpus) {
    return "[[machine]]\ntype = 'H100'\ngpus = " + gpus + "\n";
  }
}
