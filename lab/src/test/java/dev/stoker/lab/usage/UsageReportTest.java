package dev.stoker.lab.usage;

import static dev.stoker.lab.log.MemoryLog.answer;
import static dev.stoker.lab.log.MemoryLog.gone;
import static dev.stoker.lab.log.MemoryLog.offer;
import static dev.stoker.lab.log.MemoryLog.ready;
import static dev.stoker.lab.log.MemoryLog.request;
import static dev.stoker.lab.log.MemoryLog.time;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.lab.explain.Moment;
import dev.stoker.lab.log.MemoryLog;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.usage.UsageReport.Machine;
import org.junit.jupiter.api.Test;

class UsageReportTest {
  private final MemoryLog log =
      MemoryLog.deployed("min_runners=1", "keep_alive=10")
          .at(0, offer(1, "h100"))
          .at(20, ready(1))
          .at(30, request("a"))
          .at(30, request("b"))
          .at(30, offer(2, "a10"))
          .at(35, ready(2))
          .at(40, answer(2, "b", 1))
          .at(52, gone(2))
          .at(60, answer(1, "a", 1))
          .until(1000);

  @Test
  void timeIsSplitBothWaysAndRunsOnAfterTheLastEvent() {
    UsageReport usage = UsageReport.of(log, Span.ALL).orElseThrow();

    assertThat(usage.machines())
        .containsExactly(
            new Machine("h100", 1000, 20, 30, 950, 0), new Machine("a10", 22, 5, 5, 10, 2));
    assertThat(usage)
        .returns(1022.0, UsageReport::runnerSeconds)
        .returns(35.0, UsageReport::activeSeconds)
        .returns(950.0, UsageReport::reservedSeconds)
        .returns(37.0, UsageReport::bufferSeconds);
  }

  @Test
  void aSpanIsCutExactlyBetweenEvents() {
    assertThat(UsageReport.of(log, new Span(time(55), time(100))).orElseThrow().machines())
        .containsExactly(new Machine("h100", 45, 0, 5, 40, 0));
  }

  @Test
  void adjoiningSpansAddUp() {
    double early = UsageReport.of(log, new Span(time(-50), time(35))).orElseThrow().runnerSeconds();
    double late = UsageReport.of(log, new Span(time(35), time(5000))).orElseThrow().runnerSeconds();

    assertThat(early + late).isEqualTo(1022);
  }

  @Test
  void aViewWithRunnersCountsOnlyToItsOwnTime() {
    var usage =
        UsageReport.of(Moment.viewAt(log, time(100)), log, Span.ALL, time(500)).orElseThrow();

    assertThat(usage)
        .returns(time(100), UsageReport::to)
        .returns(122.0, UsageReport::runnerSeconds);
  }

  @Test
  void anAppAtRestNeedsNoLog() {
    var view = Moment.viewAt(MemoryLog.deployed(), time(0));

    assertThat(
            UsageReport.of(view, new MemoryLog(), new Span(time(5), Long.MAX_VALUE), time(9))
                .orElseThrow())
        .returns(time(9), UsageReport::to)
        .returns(0.0, UsageReport::runnerSeconds);
  }

  @Test
  void anAppThatCameLaterHasNoUsage() {
    assertThat(UsageReport.of(log, new Span(time(-50), time(-10)))).isEmpty();
  }
}
