package dev.stoker.lab.explain;

import static dev.stoker.lab.log.MemoryLog.answer;
import static dev.stoker.lab.log.MemoryLog.gone;
import static dev.stoker.lab.log.MemoryLog.offer;
import static dev.stoker.lab.log.MemoryLog.ready;
import static dev.stoker.lab.log.MemoryLog.request;
import static dev.stoker.lab.log.MemoryLog.time;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Rule;
import dev.stoker.lab.log.MemoryLog;
import dev.stoker.lab.log.Span;
import java.util.List;
import org.junit.jupiter.api.Test;

class ExplainTest {
  private final MemoryLog log =
      MemoryLog.deployed("max_runners=1", "scaling_delay=2", "keep_alive=60")
          .at(10, request("first"))
          .at(15, offer(1, "h100"))
          .at(20, request("second"))
          .at(35, ready(1))
          .at(40, answer(1, "first", 1))
          .at(41, gone(1))
          .at(44, offer(2, "h100"))
          .at(50, ready(2))
          .at(53, answer(2, "second", 2))
          .at(60, request("warm"))
          .at(61, answer(2, "warm", 1))
          .until(100);

  private static List<String> phases(RequestStory story) {
    assertThat(story.phases().stream().mapToLong(RequestStory.Phase::millis).sum())
        .isEqualTo(story.totalMillis());
    return story.phases().stream()
        .map(phase -> phase.kind() + " " + phase.millis() / 1000)
        .toList();
  }

  @Test
  void aColdRequestWaitsForTheDelayAMachineAndTheStart() {
    var story = RequestStory.of(log, Span.ALL, "first");

    assertThat(phases(story))
        .containsExactly("QUEUE 2", "CAPACITY 3", "COLD_START 20", "ATTEMPT 5");
    assertThat(story.phases().get(0).detail()).contains("scaling_delay");
    assertThat(story.outcome()).startsWith("answered 200");
  }

  @Test
  void eachAttemptIsShownWithTheRuleThatHeldTheCount() {
    var story = RequestStory.of(log, new Span(time(20), time(53)), "second");

    assertThat(phases(story))
        .containsExactly(
            "COLD_START 15", "QUEUE 5", "ATTEMPT 1", "CAPACITY 3", "COLD_START 6", "ATTEMPT 3");
    assertThat(story.phases().get(2).detail())
        .startsWith("attempt 1 on app-1: runner app-1 failed");
    assertThat(story.waitedBecause().rule()).isEqualTo(Rule.MAXIMUM);
    assertThat(story.waitedBecause().obstacles())
        .anyMatch(each -> each.contains("the maximum is 1"));
  }

  @Test
  void aRequestThatStartsAtOnceHasNoRule() {
    var story = RequestStory.of(log, Span.ALL, "warm");

    assertThat(phases(story)).containsExactly("ATTEMPT 1");
    assertThat(story.waitedBecause()).isNull();
  }

  @Test
  void aRequestStillQueuedIsToldToTheEndOfTheSpan() {
    var story = RequestStory.of(log, new Span(time(0), time(30)), "second");

    assertThat(story.status()).isEqualTo(RequestStatus.QUEUED);
    assertThat(phases(story)).containsExactly("QUEUE 10");
  }

  @Test
  void aRefusalGivesItsCause() {
    var full =
        MemoryLog.deployed("max_runners=1", "refuse_at_capacity=true")
            .at(1, request("a"))
            .at(2, request("b"));

    var story = RequestStory.of(full, Span.ALL, "b");
    assertThat(story.outcome()).contains("capacity of 1 request");
    assertThat(story.phases()).isEmpty();
  }

  @Test
  void anUnknownRequestIsNamed() {
    assertThatThrownBy(() -> RequestStory.of(log, Span.ALL, "other"))
        .hasMessageStartingWith("no request other");
  }

  @Test
  void aMomentBetweenEventsSaysWhatComesNext() {
    var view = Moment.viewAt(log, time(90));

    assertThat(view.getTime()).isEqualTo(time(90));
    assertThat(view.getRule()).isEqualTo(Rule.KEEP_ALIVE);
    assertThat(view.getUpcoming().get(0).getTime()).isEqualTo(time(121));
  }

  @Test
  void theWholeStateListsRunnersAndRequests() {
    assertThat(Moment.at(log, time(20)).state().toString()).contains("first", "second", "STARTING");
    assertThat(Moment.at(log, time(19)).state().toString()).doesNotContain("second");
  }

  @Test
  void aMomentBeforeTheFirstDeployIsRefused() {
    assertThatThrownBy(() -> Moment.viewAt(log, time(-5))).hasMessageContaining("no app app at");
  }
}
