package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.fal;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Rule;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StopReason;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runners take 30 s to start. */
class FalScalingTest {
  @Test
  void aRequestStartsARunnerOnThatSameEvent() {
    var app = deployed(fal());
    app.at(10).submit(5);

    var start = app.outputs.of(Command.class).get(0);
    assertThat(start.getBody()).isInstanceOf(StartRunner.class);
    assertThat(start.getLogOffset()).isEqualTo(app.result("r1").getSubmittedOffset());
  }

  @Test
  void idleRunnerStopsWhenKeepAliveEnds() {
    var app = deployed(fal());
    app.submit(5);

    assertThat(app.at(94.999).runners()).isEqualTo(1);
    assertThat(app.at(95).runners()).isZero();
    assertThat(app.stopReason(1)).isEqualTo(StopReason.KEEP_ALIVE_EXPIRED);
  }

  @Test
  void anAppAtZeroAsksForNoTick() {
    var app = deployed(fal());
    assertThat(app.engine.nextDeadline()).isEqualTo(Engine.NEVER);
    app.submit(5);
    assertThat(app.at(100).engine.nextDeadline()).isEqualTo(Engine.NEVER);
  }

  @ParameterizedTest
  @CsvSource({"0, 0, 85", "1, 0, 135", "0, 1, 135"})
  void aRunnerThatNeverServedStopsAfterTenSecondsUnlessSparesAreKept(
      int min, int buffer, int stopsAt) {
    var app = deployed(fal(s -> s.setMinRunners(min).setBuffer(buffer).setMaxRunners(2 + buffer)));
    app.submit(20);
    app.at(45).submit(1);
    int extra = app.starts();

    assertThat(app.at(stopsAt - 0.001).worker(extra).isAlive()).isTrue();
    assertThat(app.at(stopsAt).runners()).isLessThan(extra);
  }

  @ParameterizedTest
  @CsvSource({
    // in flight, slots, buffer, percent, min, expected
    "0, 1, 2, 0, 0, 2", "0, 1, 2, 0, 3, 3", "2, 1, 2, 0, 3, 4", "4, 4, 0, 0, 0, 1",
        "5, 4, 0, 0, 0, 2",
    "10, 1, 2, 20, 0, 12", "11, 1, 2, 20, 0, 14", "30, 1, 0, 10, 0, 33", "9, 4, 0, 50, 0, 5",
        "99, 1, 5, 0, 0, 50"
  })
  void wantedIsDemandPlusTheLargerBufferWithinTheLimits(
      int inFlight, int slots, int buffer, int percent, int min, int expected) {
    var app =
        deployed(
            fal(
                s ->
                    s.setSlots(slots)
                        .setBuffer(buffer)
                        .setBufferPercent(percent)
                        .setMinRunners(min)
                        .setMaxRunners(50)));
    app.submit(inFlight, 100);

    assertThat(app.runners()).isEqualTo(expected);
  }

  @Test
  void aDecisionGivesItsReasonAndNumbers() {
    var app = deployed(fal(s -> s.setBuffer(2).setMaxRunners(3)));
    app.submit(5, 100);
    app.scale("maxRunners", 6);

    var decisions = app.outputs.of(Decision.class);
    var last = decisions.get(decisions.size() - 1);
    assertThat(last.getReason())
        .isEqualTo("5 in flight / 1 slot = 5, + buffer 2 = 7, capped by max_concurrency 6");
    assertThat(List.of(last.getFrom(), last.getTo(), last.getLoad().getQueued()))
        .containsExactly(3, 6, 5);
    assertThat(last.getRule()).isEqualTo(Rule.MAXIMUM);
  }

  @Test
  void decisionsFollowTheRunnersAndNotEachRequest() {
    var app = deployed(fal());
    for (int i = 0; i < 5; i++) {
      app.at(40 * i).submit(1);
    }
    app.at(400);

    assertThat(app.outputs.of(Decision.class))
        .extracting(Decision::getReason)
        .containsExactly(
            "1 in flight / 1 slot = 1",
            "0 in flight / 1 slot = 0; app-1 was idle for keep_alive 60s");
  }

  @Test
  void aQueuedRequestCountsOnlyAfterTheScalingDelay() {
    var app = deployed(fal(s -> s.setScalingDelayMillis(20_000)));
    app.submit(5);

    assertThat(app.at(19.999).starts()).isZero();
    assertThat(app.at(20).starts()).isEqualTo(1);
  }

  @Test
  void shorteningTheScalingDelayTakesEffectAtOnce() {
    var app = deployed(fal(s -> s.setScalingDelayMillis(60_000)));
    app.submit(2, 5);
    app.at(8).submit(5);

    assertThat(app.at(10).scale("scalingDelayMillis", 5000L).starts()).isEqualTo(2);
    assertThat(app.at(13).starts()).isEqualTo(3);
  }

  @Test
  void requestsArePackedSoThatTheSurplusFallsIdle() {
    var app = deployed(fal(s -> s.setSlots(4)));
    app.submit(8, 1);
    for (int second = 40; second < 100; second += 2) {
      app.at(second).submit(5);
    }

    assertThat(app.workers()).extracting(worker -> worker.id).containsExactly("app-1");
  }

  @Test
  void loweringTheMaximumDrainsAndRaisingItTakesBack() {
    var app = deployed(fal());
    var requests = app.submit(3, 100);

    assertThat(app.at(40).scale("maxRunners", 1).view().getLoad().getDraining()).isEqualTo(2);
    assertThat(app.at(50).scale("maxRunners", 2).view().getLoad().getReady()).isEqualTo(2);
    assertThat(app.at(131).runners()).isEqualTo(2);
    assertThat(app.starts()).isEqualTo(3);
    assertThat(requests).allMatch(id -> app.result(id).getStatus() == RequestStatus.COMPLETED);
  }

  @Test
  void aStoppingRunnerStillCountsTowardTheMaximum() {
    var app = deployed(fal(s -> s.setMaxRunners(1)));
    app.stopMillis = 4000;
    app.submit(5);
    app.at(96).submit(5);

    assertThat(app.at(98.9).starts()).isEqualTo(1);
    assertThat(app.view().getObstacles())
        .containsExactly("the maximum is taken up by 1 runner not yet gone");
    assertThat(app.at(99).starts()).isEqualTo(2);
  }
}
