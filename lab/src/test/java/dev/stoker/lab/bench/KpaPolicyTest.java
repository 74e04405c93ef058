package dev.stoker.lab.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.Profile;
import dev.stoker.avro.Tick;
import dev.stoker.engine.Engine;
import dev.stoker.lab.search.Traffic;
import dev.stoker.lab.sim.Simulation;
import dev.stoker.lab.sim.SimulationResult;
import dev.stoker.lab.trace.Trace;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KpaPolicyTest {
  @Test
  void theCountIsConcurrencyOverTheTargetAndReturnsToZero() {
    Trace.Builder seven = Trace.builder();
    for (int i = 0; i < 7; i++) {
      seven.add(0, 600_000);
    }

    SimulationResult result =
        kpa(seven.build(), KpaPolicy.Metric.CONCURRENCY, 0.5, 0).untilMillis(1_000_000).run();

    assertThat(result.peakRunners()).isEqualTo(14);
    assertThat(result.timeline()).last().extracting(SimulationResult.Step::runners).isEqualTo(0);
  }

  @ParameterizedTest
  @CsvSource({"CONCURRENCY, 0.7, 0", "CONCURRENCY, 0.5, 300", "RPS, 0.05, 120"})
  void skippingTicksWhileIdleChangesNothing(
      KpaPolicy.Metric metric, double target, int delaySeconds) {
    Trace trace = Traffic.waves();
    Simulation everyTick = kpa(trace, metric, target, delaySeconds);
    for (long time = 2000; time < trace.lastArrivalMillis() + 60_000; time += 2000) {
      everyTick.eventAt(time, new Tick());
    }

    assertThat(kpa(trace, metric, target, delaySeconds).run().timeline())
        .hasSizeGreaterThan(10)
        .isEqualTo(everyTick.run().timeline());
  }

  private static Simulation kpa(
      Trace trace, KpaPolicy.Metric metric, double target, int delaySeconds) {
    var rules = new KpaDecider.Rules(target, 2, 1000, 2, 60_000, delaySeconds * 1000L, 1, true);
    var app =
        Settings.change(Settings.defaults(Profile.FAL), Map.of("max_runners", "200")).config();
    return Simulation.of(app, trace)
        .coldStartMillis(30_000)
        .engine(
            (name, payloads) ->
                new Engine(name, payloads, (scaling, saved) -> new KpaPolicy(rules, metric)));
  }
}
