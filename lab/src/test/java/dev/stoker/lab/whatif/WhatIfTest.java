package dev.stoker.lab.whatif;

import static dev.stoker.lab.log.MemoryLog.answer;
import static dev.stoker.lab.log.MemoryLog.config;
import static dev.stoker.lab.log.MemoryLog.gone;
import static dev.stoker.lab.log.MemoryLog.offer;
import static dev.stoker.lab.log.MemoryLog.ready;
import static dev.stoker.lab.log.MemoryLog.request;
import static dev.stoker.lab.log.MemoryLog.time;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Deleted;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.RequestCancelled;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.lab.log.MemoryLog;
import dev.stoker.lab.log.SimulatedLog;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.sim.LoadModel;
import dev.stoker.lab.sim.Simulation;
import dev.stoker.lab.trace.Trace;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WhatIfTest {
  private static final Trace BURSTS = SimulatedLog.bursts(1600, 7);

  private static Simulation simulation(AppConfig config) {
    return Simulation.of(config, BURSTS)
        .stopMillis(700)
        .untilMillis(BURSTS.lastArrivalMillis() + 200_000);
  }

  private static WhatIfReport whatIf(MemoryLog log, double from, Map<String, String> settings) {
    return new WhatIf(Recording.read(log, new Span(time(from), Long.MAX_VALUE)), settings)
        .report(3600.0);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "keep_alive=20",
        "down_window=90",
        "max_wait=5s",
        "refuse_when_cold=true",
        "slots=4"
      })
  void unchangedSettingsMatchTheActualFromAnyMoment(String setting) {
    MemoryLog log =
        SimulatedLog.of(
            simulation(config("max_runners=12", setting))
                .coldStartMillis(nth -> 8_000 + nth * 997L % 6_000));

    // In the cold start of a burst, at its height, and as it ebbs.
    for (long from :
        new long[] {
          0,
          BURSTS.arrivalMillis(230),
          BURSTS.arrivalMillis(590),
          BURSTS.arrivalMillis(799) + 25_000
        }) {
      WhatIfReport report = whatIf(log, from / 1e3, Map.of());
      assertThat(report.alternative().runnerSeconds())
          .as("from " + from)
          .isCloseTo(report.actual().runnerSeconds(), withinPercentage(2));
      assertThat(report.alternative().requests()).isEqualTo(report.actual().requests());
      assertThat(report.alternative().failed()).isZero();
    }
  }

  @Test
  void anAlternativeIsWhatTheOtherSettingsWouldHaveDone() {
    MemoryLog log =
        SimulatedLog.of(
            simulation(config("max_runners=12", "keep_alive=5")).coldStartMillis(9_000));
    var truth = simulation(config("max_runners=12", "keep_alive=300")).coldStartMillis(9_000).run();

    WhatIfReport report = whatIf(log, 0, Map.of("keep_alive", "5m"));
    assertThat(report.alternative().runnerSeconds())
        .isEqualTo(truth.runnerSeconds())
        .isGreaterThan(report.actual().runnerSeconds());
    assertThat(report.alternative().coldStarts())
        .isEqualTo(truth.starts())
        .isLessThan(report.actual().coldStarts());
    assertThat(report.alternative().cost())
        .isCloseTo(truth.runnerSeconds(), withinPercentage(1e-6));
  }

  @Test
  void anAppThatScalesOnCpuIsModelledFromItsHeartbeats() {
    AppConfig declared = config("min_runners=1", "max_runners=12", "slots=8", "metric_window=10");
    declared.getRunner().setCpuMillicores(4000);
    AppConfig config = Settings.change(declared, Map.of("targets", "cpu_utilization=50%")).config();
    MemoryLog log =
        SimulatedLog.of(
            simulation(config).coldStartMillis(5_000).load(new LoadModel(100, 450, 0, 0)));

    WhatIfReport report = whatIf(log, BURSTS.arrivalMillis(350) / 1e3, Map.of());
    assertThat(report.actual().coldStarts()).isGreaterThan(10);
    assertThat(report.alternative().runnerSeconds())
        .isCloseTo(report.actual().runnerSeconds(), withinPercentage(5));
    assertThat(report.assumptions())
        .anyMatch(line -> line.contains("100 millicores") && line.contains("450 millicores"));
  }

  @Test
  void aCrashHappensAgain() {
    MemoryLog log =
        MemoryLog.deployed("keep_alive=10")
            .at(1, request("a"))
            .at(1, offer(1, "h100"))
            .at(31, ready(1))
            .at(33, gone(1))
            .at(33, offer(2, "h100"))
            .at(63, ready(2))
            .at(68, answer(2, "a", 2))
            .at(78.001, gone(2))
            .until(100);

    WhatIfReport report = whatIf(log, 0, Map.of());
    assertThat(report.alternative()).isEqualTo(report.actual());
    assertThat(report.actual().coldStarts()).isEqualTo(2);
  }

  @Test
  void machinesThatWereShortAreShortAgain() {
    MemoryLog log =
        MemoryLog.deployed("min_runners=2", "max_runners=9")
            .at(0, offer(1, "h100"))
            .at(10, ready(1))
            .at(70, offer(2, "h100"))
            .at(80, ready(2))
            .until(100);

    assertThat(whatIf(log, 0, Map.of()).alternative().runnerSeconds()).isEqualTo(130);
    assertThat(whatIf(log, 30, Map.of()).alternative().runnerSeconds()).isEqualTo(100);
    WhatIfReport more = whatIf(log, 0, Map.of("min_runners", "5"));
    assertThat(more.alternative().runnerSeconds()).isEqualTo(100 + 4 * 30);
    assertThat(more.assumptions())
        .anyMatch(line -> line.contains("waiting for a machine (70.0 s in all)"));
  }

  @Test
  void aRunnerTakenOverIsNotLostForItsSilence() {
    MemoryLog log = MemoryLog.deployed("min_runners=1").at(0, offer(1, "h100"));
    for (int second = 2; second <= 100; second += 2) {
      log.at(
          second,
          new Heartbeat("app-1", (long) second, WorkerPhase.READY, List.of(), 0L, 0L, true));
    }

    assertThat(whatIf(log, 11, Map.of()).alternative())
        .returns(0L, Outcome::coldStarts)
        .returns(89.0, Outcome::runnerSeconds);
  }

  @Test
  void newValuesOutlastRecordedChangesAndTheRestOfThemApplies() {
    var more =
        Settings.change(config(), Map.of("min_runners", "3", "max_runners", "5")).toEvent("more");
    MemoryLog log =
        MemoryLog.deployed()
            .at(100, more)
            .at(100, offer(1, "a10"))
            .at(100, offer(2, "a10"))
            .at(100, offer(3, "a10"))
            .until(200);

    assertThat(whatIf(log, 0, Map.of()).alternative().runnerSeconds()).isEqualTo(300);
    assertThat(whatIf(log, 0, Map.of("min_runners", "1")).alternative().runnerSeconds())
        .isEqualTo(200);
    WhatIfReport aboveTheOldMaximum = whatIf(log, 0, Map.of("min_runners", "4"));
    assertThat(aboveTheOldMaximum.alternative().runnerSeconds()).isEqualTo(800);
    assertThat(aboveTheOldMaximum.assumptions())
        .anyMatch(line -> line.contains("contradict"))
        .anyMatch(line -> line.contains("a guess"));
  }

  @Test
  void aSpanThatBeginsWhileTheAppIsDeletedBeginsWithItsNextDeploy() {
    MemoryLog log =
        MemoryLog.deployed()
            .at(10, new Deleted("delete"))
            .at(50, new Deployed("again", config(), false, false))
            .until(60);

    assertThat(whatIf(log, 20, Map.of("min_runners", "1")))
        .returns(time(50), WhatIfReport::from)
        .returns(10.0, each -> each.alternative().runnerSeconds());
  }

  @Test
  void theTraceFillsInWhatNeverRanAndSaysSo() {
    MemoryLog log =
        MemoryLog.deployed("max_runners=1")
            .at(1, request("served"))
            .at(2, request("given up"))
            .at(2, request(""))
            .at(3, offer(1, "h100"))
            .at(5, new RequestCancelled("given up"))
            .at(10, ready(1))
            .at(12, answer(1, "served", 1));

    Recording recording = Recording.read(log, Span.ALL);
    Trace trace = recording.trace();
    assertThat(trace.size()).isEqualTo(2);
    assertThat(
            List.of(
                trace.arrivalMillis(0),
                trace.durationMillis(0),
                trace.durationMillis(1),
                trace.cancelAfterMillis(1)))
        .containsExactly(1000L, 2000L, 2000L, 3000L);
    assertThat(recording.coldStartMillis()).isEqualTo(7000);
    assertThat(recording.traceAssumptions()).anyMatch(line -> line.contains("(1 of 2)"));
    assertThatThrownBy(() -> Recording.read(log, Span.ALL, 1))
        .hasMessageContaining("more than 1 requests");
  }
}
