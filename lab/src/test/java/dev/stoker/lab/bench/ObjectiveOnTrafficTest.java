package dev.stoker.lab.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Profile;
import dev.stoker.avro.StateEntry;
import dev.stoker.engine.Engine;
import dev.stoker.lab.search.FixedPools;
import dev.stoker.lab.search.Traffic;
import dev.stoker.lab.search.Trial;
import dev.stoker.lab.search.Workload;
import dev.stoker.lab.sim.LoadModel;
import dev.stoker.lab.sim.Simulation;
import dev.stoker.lab.sim.SimulationResult;
import dev.stoker.lab.trace.Trace;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The objective policy on hours and days of generated traffic. */
class ObjectiveOnTrafficTest {
  private static final long HOUR_MILLIS = 3_600_000;
  private static final long DAY_MILLIS = 24 * HOUR_MILLIS;

  private Engine engine;

  @ParameterizedTest
  @CsvSource({"1, 30, 95", "4, 10, 99", "2, 120, 90"})
  void steadyTrafficIsServedInTimeForLittleMoreThanTheBestFixedPool(
      int slots, int coldStart, double percentile) {
    Trace trace = Traffic.of(7200, 1, time -> 1, 10);

    assertMetAtCost(trace, slots, coldStart, percentile, 1.25);
  }

  @Test
  void trafficByDayCostsFarLessThanTheBestFixedPool() {
    Trace trace = Traffic.of(6 * 86_400.0, 0.05, time -> time % 86_400 < 30_000 ? 1 : 0.01, 20);

    assertMetAtCost(trace, 1, 60, 95, 0.7);
  }

  @Test
  void aPoolOfHundredsFollowsItsLoadWithASmallState() {
    Trace trace = Traffic.of(3600, 6, time -> 0.75 + 0.25 * StrictMath.cos(time / 600), 60);

    SimulationResult result = run(app(1, 95), trace, 30).warmUpMillis(300_000).run();

    assertThat(result.peakRunners()).isGreaterThan(300);
    assertThat(result.lateFraction()).isLessThanOrEqualTo(0.05);
    assertThat(result.utilization()).isGreaterThan(0.7);
    assertThat(engine.snapshot())
        .filteredOn(entry -> entry.getKey().equals("policy"))
        .map(StateEntry::getValue)
        .singleElement()
        .matches(saved -> saved.remaining() < 8192);
  }

  @Test
  void aRunnerIsWarmForTheUsualMorningAndNoneIsKeptOnceTrafficHasEnded() {
    Trace trace = Traffic.of(5 * 86_400.0, 0.05, time -> time % 86_400 < 14_400 ? 1 : 0, 10);

    SimulationResult result = run(app(1, 99), trace, 60).untilMillis(7 * DAY_MILLIS).run();

    assertThat(runnersAt(result, 4 * DAY_MILLIS - 6 * HOUR_MILLIS)).isZero();
    assertThat(runnersAt(result, 4 * DAY_MILLIS - 60_000)).isPositive();
    assertThat(runnersAt(result, 5 * DAY_MILLIS + 7 * HOUR_MILLIS)).isZero();
    assertThat(engine.nextDeadline()).isEqualTo(Engine.NEVER);
  }

  @Test
  void trafficThatIsTooSparseIsSaidToBe() {
    Trace.Builder weekly = Trace.builder();
    for (int week = 0; week < 12; week++) {
      weekly.add(week * 7L * DAY_MILLIS, 5000);
    }

    run(app(1, 95), weekly.build(), 30).run();

    assertThat(engine.view().getObstacles()).anyMatch(obstacle -> obstacle.contains("too sparse"));
  }

  private void assertMetAtCost(
      Trace trace, int slots, int coldStart, double percentile, double ofFixedPool) {
    AppConfig app = app(slots, percentile);
    Workload workload = new Workload(trace, coldStart * 1000L, 300_000, 2000, LoadModel.NONE);
    double allowed = Trial.allowedShare(percentile);
    AppConfig plain = Settings.change(app, Map.of("max_wait", "none")).config();

    SimulationResult result = run(app, trace, coldStart).warmUpMillis(300_000).run();

    assertThat(result.lateFraction()).isLessThanOrEqualTo(allowed);
    assertThat(result.runnerSeconds())
        .isLessThan(
            ofFixedPool
                * FixedPools.smallest(workload, plain, allowed).orElseThrow().runnerSeconds());
  }

  private Simulation run(AppConfig app, Trace trace, int coldStartSeconds) {
    return Simulation.of(app, trace)
        .coldStartMillis(coldStartSeconds * 1000L)
        .engine((name, payloads) -> engine = new Engine(name, payloads));
  }

  private static AppConfig app(int slots, double percentile) {
    var settings =
        Map.of(
            "max_wait",
            "2s",
            "max_wait_percentile",
            "" + percentile,
            "slots",
            "" + slots,
            "max_runners",
            "1000");
    return Settings.change(Settings.defaults(Profile.FAL), settings).config();
  }

  private static int runnersAt(SimulationResult result, long millis) {
    return result.timeline().stream()
        .filter(step -> step.millis() <= millis)
        .reduce((earlier, later) -> later)
        .orElseThrow()
        .runners();
  }
}
