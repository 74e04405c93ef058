package dev.stoker.lab.replay;

import static dev.stoker.lab.log.MemoryLog.answer;
import static dev.stoker.lab.log.MemoryLog.bytes;
import static dev.stoker.lab.log.MemoryLog.offer;
import static dev.stoker.lab.log.MemoryLog.ready;
import static dev.stoker.lab.log.MemoryLog.request;
import static dev.stoker.lab.log.MemoryLog.time;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.Event;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Step;
import dev.stoker.engine.Engine;
import dev.stoker.lab.log.MemoryLog;
import dev.stoker.lab.log.Span;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReplayTest {
  private final MemoryLog log =
      MemoryLog.deployed("slots=2", "keep_alive=5")
          .at(1, request("a"))
          .at(2, request("b"))
          .at(3, offer(1, "h100"))
          .at(4, ready(1))
          .at(5, answer(1, "a", 1))
          .at(6, answer(1, "b", 1))
          .until(12);

  private Step stepAt(double seconds) {
    return log.steps.stream()
        .filter(step -> step.getTime() == time(seconds))
        .findFirst()
        .orElseThrow();
  }

  private ReplayReport replay() {
    return Replay.run(log, Span.ALL);
  }

  @Test
  void anUntouchedLogHasNoDifference() {
    assertThat(replay())
        .returns(0L, ReplayReport::differences)
        .returns(2L, ReplayReport::decisions)
        .returns(3L, ReplayReport::commands)
        .returns(3L, ReplayReport::assignments)
        .returns(6L, ReplayReport::results);
  }

  @Test
  void aSpanCountsOnlyItsOwnEvents() {
    assertThat(Replay.run(log, new Span(time(4), time(5))))
        .returns(2L, ReplayReport::events)
        .returns(3L, ReplayReport::results)
        .returns(0L, ReplayReport::differences);
  }

  @Test
  void anAlteredEventShowsTheFirstDifferenceAndTheEventsBeforeIt() {
    stepAt(3).setEvent(new Event("app", offer(1, "a10")));

    Difference first = replay().firstDifference();
    assertThat(first.kind()).isEqualTo("command");
    assertThat(first.logOffset()).isEqualTo(stepAt(3).getOffset());
    assertThat(first.fields()).containsExactly("body.placement.machine_type");
    assertThat(first.events())
        .extracting(Difference.LoggedEvent::type)
        .containsExactly("Deployed", "RequestSubmitted", "RequestSubmitted", "CapacityOffered");
  }

  @Test
  void anAlteredBodyIsFoundButNotShown() {
    var altered = request("a");
    altered.getPayload().setBody(bytes("altered"));
    stepAt(1).setEvent(new Event("app", altered));

    Difference first = replay().firstDifference();
    assertThat(first.fields()).containsExactly("body.payload.body");
    assertThat(first.toString()).doesNotContain("altered", "body of");
  }

  @Test
  void anOutputTooFewOrTooManyIsOneDifference() {
    stepAt(2).getDecisions().add(stepAt(1).getDecisions().remove(0));

    assertThat(replay().differences()).isEqualTo(2);
    assertThat(replay().firstDifference().committed()).isNull();
  }

  @Test
  void outputsWithoutTheirEventDiffer() {
    stepAt(6).setEvent(null);

    assertThat(replay().firstDifference())
        .returns("result", Difference::kind)
        .returns(null, Difference::replayed);
  }

  @Test
  void orderCountsWithinAKeyAndNotAcrossKeys() {
    Collections.reverse(stepAt(4).getResults());
    assertThat(replay().differences()).isZero();

    Collections.reverse(stepAt(4).getAssignments());
    assertThat(replay().differences()).isEqualTo(2);
  }

  @Test
  void anotherEngineVersionIsNamedAndIsNoDifferenceByItself() {
    stepAt(1).getDecisions().get(0).setEngineVersion(Engine.VERSION + 1);

    assertThat(replay().differences()).isZero();
    assertThat(replay().logEngineVersions()).containsExactly(Engine.VERSION, Engine.VERSION + 1);
  }

  @Test
  void outputsThatRetentionRemovedAreUncheckedAndLaterOnesAreNot() {
    log.header.getHorizons().setResults(List.of(time(2)));
    stepAt(1).getResults().clear();
    assertThat(replay())
        .returns(0L, ReplayReport::differences)
        .returns(2L, ReplayReport::unchecked);

    stepAt(5).getResults().clear();
    assertThat(replay().differences()).isEqualTo(1);
  }

  @Test
  void anEventOnWhichTheEngineFailsIsSkippedAsTheControllerSkipsIt() {
    var broken = new RequestSubmitted();
    broken.setRequestId("no payload");
    long offset = stepAt(2).getOffset() + 1;
    var step =
        new Step(
            offset,
            time(2.5),
            new Event("app", broken),
            List.of(),
            List.of(),
            List.of(),
            List.of());
    log.steps.add(log.steps.indexOf(stepAt(3)), step);

    assertThat(replay().engineFailedAt()).containsExactly(offset);
    assertThat(replay().differences()).isZero();
  }

  @Test
  void anAppThatWasNeverDeployedIsAnErrorAndNotASuccess() {
    assertThatThrownBy(() -> Replay.run(new MemoryLog(), Span.ALL))
        .hasMessageContaining("no app app");
  }
}
