package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.cerebrium;
import static dev.stoker.engine.world.Configs.fal;
import static dev.stoker.engine.world.Configs.pipecat;
import static dev.stoker.engine.world.Configs.running;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.Command;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.HeldAttempt;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.RequestCancelled;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.Tick;
import dev.stoker.avro.Tier;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.world.Job;
import dev.stoker.engine.world.Recording;
import dev.stoker.engine.world.World;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * What users of other autoscalers have reported, each with the report it comes from. Unless stated:
 * one slot, a 30 s cold start, a 60 s keep-alive and no minimum.
 */
class KnownFaultsTest {
  @Test // knative/serving 3759
  void scalingDownStopsTheIdleRunnerAndNotTheBusyOne() {
    var app = deployed(cerebrium(s -> s));
    app.submit(5);
    var job = app.submit(600);

    assertThat(app.at(200).workers()).extracting(worker -> worker.id).containsExactly("app-2");
    assertThat(app.at(630).result(job).getAttempt()).isEqualTo(1);
    assertThat(app.result(job).getStatus()).isEqualTo(RequestStatus.COMPLETED);
  }

  @Test // knative/serving 8682
  void oneLongRequestIsOneStart() {
    var app = deployed(fal());
    app.submit(300);

    assertThat(app.at(500).starts()).isEqualTo(1);
  }

  @Test // knative/serving 12440
  void aSlowStartIsKeptUntilItIsReady() {
    var app = deployed(cerebrium(s -> s));
    app.coldStartMillis = 90_000;
    var job = app.submit(1);

    assertThat(app.at(91).result(job).getStatus()).isEqualTo(RequestStatus.COMPLETED);
    assertThat(app.starts()).isEqualTo(1);
  }

  @Test // knative/serving 14656
  void aCrashingRevisionNeverStartsAgainOnceReplaced() {
    var config = fal(s -> s.setMinRunners(1));
    var app = deployed(running(config, World.BROKEN)).at(40).deploy(running(config, "v2"));

    assertThat(app.at(3000).outputs.of(LaunchRunner.class))
        .extracting(LaunchRunner::getRevision)
        .containsExactly(1, 1, 2);
  }

  @Test // knative/serving 13677
  void whenEveryStartCrashesJobsExpireWithTheCause() {
    var app = deployed(running(fal(), World.BROKEN));
    var jobs = app.submit(5, 1);
    app.at(3600);

    assertThat(jobs)
        .allSatisfy(
            job ->
                assertThat(app.result(job).getFailure().getMessage())
                    .contains("did not start within 1h", "code 137"));
    assertThat(app.starts()).isLessThanOrEqualTo(40);
    assertThat(app.runners()).isZero();
    assertThat(app.engine.nextDeadline()).isEqualTo(Engine.NEVER);
  }

  @Test // serving-progressive-rollout 200, 204
  void aRolloutWithNoSpareGpuGoesOneAtATime() {
    var config = fal(s -> s.setMinRunners(3).setGracePeriodMillis(30_000));
    var app = new World(1);
    app.host("gpu", Tier.PROTECTED, 3);
    app.stopMillis = 20_000;
    app.deploy(config).at(40).deploy(running(config, "v2"));
    for (int second = 40; second < 300; second++) {
      assertThat(app.at(second).view().getLoad().getReady()).isGreaterThanOrEqualTo(2);
    }

    assertThat(app.workers())
        .extracting(worker -> worker.launch.getRevision())
        .containsExactly(2, 2, 2);
    assertThat(app.view().getTotals().getFailedStarts()).isZero();
  }

  @Test // kserve 871
  void outstandingStartsAreBoundedAndWithdrawn() {
    var app = new World(1);
    app.host("gpu", Tier.PROTECTED, 2);
    app.deploy(fal(s -> s.setMaxRunners(500))).submit(300, 0.1);

    assertThat(app.at(20).view().getLoad().getPending()).isEqualTo(32);
    assertThat(app.view().getObstacles())
        .containsExactly("no capacity for 32 runners (host1: every machine is in use)");
    assertThat(app.at(46).view().getLoad().getPending()).isZero();
    assertThat(app.at(200).starts()).isEqualTo(2);
  }

  @Test // ray 43034
  void aStartingRunnerIsCancelledBeforeAReadyOne() {
    var app =
        deployed(
            cerebrium(s -> s.setMinRunners(1).setMetricWindowMillis(6000).setDownWindowMillis(0)));
    app.at(40).submit(2, 2);

    assertThat(app.runners()).isEqualTo(2);
    assertThat(app.at(60).workers()).extracting(worker -> worker.id).containsExactly("app-1");
  }

  @Test // ray 38118
  void cancelledJobsLeaveTheQueueAndTheAppStaysAtZero() {
    var app = deployed(fal());
    app.submit(42, 10).forEach(job -> app.append(new RequestCancelled(job)));

    assertThat(app.view().getLoad().getQueued()).isZero();
    assertThat(app.at(41).runners()).isZero();
    assertThat(app.engine.nextDeadline()).isEqualTo(Engine.NEVER);
  }

  @Test // ray 21017
  void raisingTheMaximumRestartsNothing() {
    var app = deployed(fal(s -> s.setMaxRunners(5)));
    app.submit(3, 100);
    int commands = app.at(40).outputs.of(Command.class).size();

    assertThat(app.scale("maxRunners", 10).at(100).outputs.of(Command.class)).hasSize(commands);
  }

  @Test // kubeai 383
  void keepAliveSurvivesARestart() {
    var app = deployed(fal());
    app.submit(0);
    var restarted =
        Engine.restore(World.APP, app.at(50).engine.snapshot(), PayloadStore.inMemory());
    var outputs = new Recording();
    for (int second = 52; second <= 90; second += 2) {
      var heartbeat =
          new Heartbeat("app-1", 1000L + second, WorkerPhase.READY, List.of(), 0L, 0L, true);
      restarted.apply(
          new Event(World.APP, heartbeat), World.EPOCH + second * 1000L, 1000 + second, outputs);
    }

    assertThat(outputs.of(Command.class))
        .extracting(Command::getTime)
        .containsExactly(World.EPOCH + 90_000);
  }

  @Test // aibrix 617
  void aRunnerStuckStartingDoesNotKeepTheOthers() {
    var app = deployed(fal());
    app.submit(5, 10);
    app.at(1).coldStartMillis = 10_000_000;
    app.submit(0);

    assertThat(app.at(100).workers()).extracting(worker -> worker.id).containsExactly("app-6");
  }

  @Test // skypilot 8562
  void aRestartIssuesNoCommand() {
    var config = fal(s -> s.setMinRunners(2));
    var app =
        deployed(config)
            .at(100)
            .deploy(running(config, "v2"))
            .at(200)
            .deploy(running(config, "v3"))
            .at(300);
    var restarted = Engine.restore(World.APP, app.engine.snapshot(), PayloadStore.inMemory());
    var outputs = new Recording();
    restarted.apply(new Event(World.APP, new Tick()), World.EPOCH + 360_000, 1000, outputs);

    assertThat(restarted.view().getRevision()).isEqualTo(3);
    assertThat(outputs.all).isEmpty();
  }

  @ParameterizedTest // runpod worker-vllm 29
  @CsvSource({"1", "8"})
  void aJobThatKillsRunnersFailsAtTheLimitAndTheOthersFinish(int slots) {
    var app = deployed(fal(s -> s.setSlots(slots).setMaxRunners(2)));
    var poison = app.submit(Job.of(1).crashing());
    var others = app.submit(5, 10);

    assertThat(app.at(2000).result(poison).getFailure().getMessage()).contains("after 10 attempts");
    assertThat(others).allMatch(job -> app.result(job).getStatus() == RequestStatus.COMPLETED);
  }

  @Test // runpod-python 250
  void reportsAfterTheCompletionChangeNothingAndTheSlotIsFreedOnce() {
    var app = deployed(fal(s -> s.setMaxRunners(1)));
    var jobs = app.submit(3, 10);
    var again =
        new AttemptFinished(
            "app-1", jobs.get(0), 1, AttemptOutcome.SERVER_FAILED, null, "late", 0L, 0L);
    var progress =
        new Heartbeat(
            "app-1",
            0L,
            WorkerPhase.READY,
            List.of(new HeldAttempt(jobs.get(0), 1, 5L)),
            0L,
            0L,
            true);
    app.at(41).append(progress).append(again);

    assertThat(jobs)
        .extracting(job -> app.result(job).getStatus())
        .containsExactly(RequestStatus.COMPLETED, RequestStatus.RUNNING, RequestStatus.QUEUED);
  }

  @Test // pipecat docs 1031
  void aSessionThatOverrunsAndIgnoresTheCancelNeverSharesItsRunner() {
    var app = deployed(pipecat(s -> s.setRequestTimeoutMillis(100_000).setVelocityBuffer(false)));
    app.submit(Job.of(5000).ignoringCancel(), request -> request.setKind(RequestKind.SESSION));
    var next = app.at(130).submit(10);

    assertThat(app.stopReason(1)).isEqualTo(StopReason.REQUEST_TIMEOUT);
    assertThat(app.at(161).result(next).getRunner()).isEqualTo("app-2");
    assertThat(app.worker(1).isAlive()).isFalse();
  }
}
