package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.fal;
import static dev.stoker.engine.world.Configs.pipecat;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.stoker.avro.Failure;
import dev.stoker.avro.RequestCancelled;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.ServerExited;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;
import dev.stoker.engine.world.Job;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runners take 30 s to start. */
class AttemptsTest {
  @ParameterizedTest
  @CsvSource({"200, 1, 1", "422, 1, 1", "500, 1, 1", "502, 1, 1", "504, 3, 1", "503, 3, 3"})
  void only503And504AreRetriedAndOnly503CostsTheRunner(int status, int attempts, int runners) {
    var app = deployed(fal(s -> s.setMaxAttempts(3)));
    var id = app.submit(Job.of(1).answering(status));

    assertThat(app.at(200).result(id).getResponse().getStatus()).isEqualTo(status);
    assertThat(app.promise.executions(id)).isEqualTo(attempts);
    assertThat(app.starts()).isEqualTo(runners);
  }

  @Test
  void aDirectCallIsNotRetried() {
    var app = deployed(fal());
    var id = app.submit(Job.of(1).crashing(), request -> request.setRetry(false));

    assertThat(app.at(200).result(id).getFailure().getStatus()).isEqualTo(502);
    assertThat(app.promise.executions(id)).isEqualTo(1);
  }

  @Test
  void runnersThatFailTogetherEachFailTheirOwnRequests() {
    var app = deployed(fal(s -> s.setMinRunners(2).setMaxAttempts(1))).at(40);
    var ids = app.submit(2, 100);
    for (int number : List.of(1, 2)) {
      app.worker(number).hang();
      app.append(new ServerExited("app-" + number, 130 + number, "death " + number, List.of()));
    }
    app.worker(1).kill();
    app.worker(2).kill();
    app.after(1);

    assertThat(ids)
        .map(id -> app.result(id).getFailure())
        .extracting(Failure::getStatus, Failure::getMessage)
        .containsExactly(
            tuple(502, "runner app-1 failed: death 1"), tuple(502, "runner app-2 failed: death 2"));
    assertThat(app.view().getLastFailure().getExitCode()).isEqualTo(132);
  }

  @Test
  void thereIsNoRetryOnceOutputHasBeenDelivered() {
    var app = deployed(fal());
    var id = app.submit(Job.of(5).streaming().crashing());

    assertThat(app.at(200).result(id).getStatus()).isEqualTo(RequestStatus.FAILED);
    assertThat(app.promise.executions(id)).isEqualTo(1);
  }

  @Test
  void aTimedOutAttemptIsRetriedOnAnotherRunnerAndItsNeighbourFinishes() {
    var app = deployed(fal(s -> s.setSlots(2).setRequestTimeoutMillis(20_000).setMaxAttempts(2)));
    var slow = app.submit(100);
    var neighbour = app.at(45).submit(10);

    assertThat(app.at(55).result(neighbour).getStatus()).isEqualTo(RequestStatus.COMPLETED);
    assertThat(app.stopReason(1)).isEqualTo(StopReason.REQUEST_TIMEOUT);
    assertThat(app.at(200).result(slow).getFailure().getMessage())
        .isEqualTo("the request ran for longer than 20s (after 2 attempts)");
  }

  @Test
  void aCancelledAttemptKeepsItsSlotUntilTheServerLetsGo() {
    var app = deployed(fal(s -> s.setMaxRunners(1)));
    var first = app.submit(Job.of(50).ignoringCancel());
    var second = app.submit(1);

    assertThat(app.at(40).append(new RequestCancelled(first)).result(first).getStatus())
        .isEqualTo(RequestStatus.CANCELLED);
    assertThat(app.at(79).result(second).getStatus()).isEqualTo(RequestStatus.QUEUED);
    assertThat(app.at(80).result(second).getRunner()).isEqualTo("app-1");
  }

  @Test
  void aStoppedSessionThatGoesOnCostsItsRunner() {
    var app = deployed(pipecat(s -> s));
    var session =
        app.submit(Job.of(5000).ignoringCancel(), request -> request.setKind(RequestKind.SESSION));
    app.at(40).append(new RequestCancelled(session));

    assertThat(app.at(49.999).stopReason(1)).isNull();
    assertThat(app.at(50).stopReason(1)).isEqualTo(StopReason.CANCEL_IGNORED);
  }

  @Test
  void aLostAssignmentIsSentAgainAndRunsOnce() {
    var app = deployed(fal(s -> s.setMinRunners(1))).at(40);
    app.network.loss = 1;
    var id = app.submit(1);
    app.network.heal();

    assertThat(app.at(47).result(id).getStatus()).isEqualTo(RequestStatus.COMPLETED);
    assertThat(app.result(id).getAttempt()).isEqualTo(1);
  }

  @Test
  void aLostCompletionIsRecoveredWithoutRunningAgain() {
    var app = deployed(fal(s -> s.setMinRunners(1))).at(40);
    var id = app.submit(1);
    app.network.loss = 1;
    app.at(42).network.heal();

    assertThat(app.at(47).result(id).getStatus()).isEqualTo(RequestStatus.COMPLETED);
    assertThat(app.promise.executions(id)).isEqualTo(1);
  }

  @Test
  void aSilentRunnerIsLostAndItsRequestRetried() {
    var app = deployed(fal());
    var id = app.submit(20);
    app.at(40.5).worker(1).hang();

    assertThat(app.at(55.499).stopReason(1)).isNull();
    assertThat(app.at(55.5).stopReason(1)).isEqualTo(StopReason.LOST);
    assertThat(app.at(110).result(id).getStatus()).isEqualTo(RequestStatus.COMPLETED);
    assertThat(app.worker(1).isAlive()).isFalse();
  }

  @Test
  void aGapInTheLogKillsNoRunnerAndTimesOutNoFinishedRequest() {
    var app = deployed(fal(s -> s.setMinRunners(2).setRequestTimeoutMillis(30_000))).at(40);
    var id = app.submit(10);
    app.outage(120);

    assertThat(app.at(200).result(id).getStatus()).isEqualTo(RequestStatus.COMPLETED);
    assertThat(app.outputs.of(StopRunner.class)).isEmpty();
  }

  @Test
  void aRunnerThatDiedDuringAGapIsLostALeaseAfterIt() {
    var app = deployed(fal(s -> s.setMinRunners(1))).at(40);
    app.outage(60);
    app.worker(1).hang();

    assertThat(app.at(114.999).stopReason(1)).isNull();
    assertThat(app.at(115).stopReason(1)).isEqualTo(StopReason.LOST);
  }
}
