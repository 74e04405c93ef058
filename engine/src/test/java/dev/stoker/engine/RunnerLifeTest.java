package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.fal;
import static dev.stoker.engine.world.Configs.running;
import static dev.stoker.engine.world.Configs.withRunner;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.CapacityLacking;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.Command;
import dev.stoker.avro.Deleted;
import dev.stoker.avro.DrainCause;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.RunnerFound;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.Tier;
import dev.stoker.engine.world.World;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Runners take 30 s to start. */
class RunnerLifeTest {
  private static List<Long> launchSeconds(World app) {
    return app.outputs.of(Command.class).stream()
        .filter(command -> command.getBody() instanceof LaunchRunner)
        .map(command -> (command.getTime() - World.EPOCH) / 1000)
        .toList();
  }

  @Test
  void eachFailedStartAddsThirtySecondsUpToTenMinutes() {
    var app = deployed(running(fal(s -> s.setMinRunners(1)), World.BROKEN));
    var launches = launchSeconds(app.at(9000));

    // A broken runner takes a second to fail.
    assertThat(launches).startsWith(0L, 31L, 92L, 183L);
    assertThat(launches.get(23) - launches.get(22)).isEqualTo(601);
  }

  @Test
  void aGoodStartEndsTheBackOff() {
    var app = deployed(fal());
    app.startFails = () -> app.starts() < 2;
    app.submit(500);
    app.at(130).submit(1);

    assertThat(launchSeconds(app)).containsExactly(0L, 31L, 92L, 130L);
    assertThat(app.view().getObstacles()).isEmpty();
  }

  @Test
  void aFailedStartShowsItsExitCodeAndLastLines() {
    var failure =
        deployed(running(fal(s -> s.setMinRunners(1)), World.BROKEN)).at(5).view().getLastFailure();

    assertThat(failure.getExitCode()).isEqualTo(137);
    assertThat(failure.getLogTail()).containsExactly("CUDA out of memory");
    assertThat(failure.getDuringStart()).isTrue();
  }

  @Test
  void aStartThatTakesTooLongIsStopped() {
    var app = deployed(fal(s -> s.setMinRunners(1).setStartupTimeoutMillis(20_000)));

    assertThat(app.at(19.999).stopReason(1)).isNull();
    assertThat(app.at(20).stopReason(1)).isEqualTo(StopReason.STARTUP_TIMEOUT);
    assertThat(app.view().getLastFailure().getMessage()).isEqualTo("it was not ready within 20s");
  }

  @Test
  void anUnhealthyRunnerIsReplaced() {
    var app = deployed(fal(s -> s.setMinRunners(1))).at(40);
    app.worker(1).turnUnhealthy();

    assertThat(app.at(41).workers()).extracting(worker -> worker.id).containsExactly("app-2");
  }

  @Test
  void machineTypesFallBackInOrderAndEachStartIsTakenOnce() {
    var app = new World(1);
    app.host("A100", Tier.PROTECTED, 5);
    app.host("H100", Tier.PROTECTED, 1);
    app.deploy(
        withRunner(
            fal(s -> s.setMinRunners(2)), spec -> spec.setMachineTypes(List.of("H100", "A100"))));

    assertThat(app.at(10).workers())
        .extracting(worker -> worker.launch.getPlacement().getMachineType())
        .containsExactly("H100", "A100");
  }

  @Test
  void aProtectedAppNeverLandsOnInterruptibleCapacity() {
    var app = new World(1);
    app.host("gpu", Tier.INTERRUPTIBLE, 5);
    app.deploy(withRunner(fal(s -> s.setMinRunners(1)), spec -> spec.setTier(Tier.PROTECTED)));

    assertThat(app.at(60).starts()).isZero();
  }

  @Test
  void aPreemptionNoticeStartsTheReplacementAtOnceAndLetsTheRequestFinish() {
    var app = deployed(fal(s -> s.setMaxRunners(1)));
    var id = app.submit(30);
    app.at(40).append(new DrainRequested("app-1", DrainCause.PREEMPTION, 60_000L));

    assertThat(app.runners()).isEqualTo(2);
    assertThat(app.at(60).result(id).getRunner()).isEqualTo("app-1");
    assertThat(app.stopReason(1)).isEqualTo(StopReason.PREEMPTION);
  }

  @Test
  void aRequestThatOutlastsTheNoticeIsCutOffInTimeAndRetried() {
    var app = deployed(fal());
    var id = app.submit(100);
    app.at(40).append(new DrainRequested("app-1", DrainCause.PREEMPTION, 20_000L));

    assertThat(app.at(54.999).stopReason(1)).isNull();
    assertThat(app.at(60).worker(1).isAlive()).isFalse();
    assertThat(app.at(170).result(id).getStatus()).isEqualTo(RequestStatus.COMPLETED);
  }

  @Test
  void aRunnerThatTheLogDoesNotKnowIsStopped() {
    var app = deployed(fal()).append(new RunnerFound("app-9", "host1"));

    assertThat(app.stopReason(9)).isEqualTo(StopReason.UNKNOWN_RUNNER);
  }

  @Test
  void aStopIsRepeatedUntilItsProvisionerIsGivenUpOn() {
    var app = deployed(fal(s -> s.setMaxRunners(1)));
    app.submit(1);
    app.at(40).hosts.get(0).down = true;

    assertThat(app.at(215).view().getLoad().getDraining()).isEqualTo(1);
    assertThat(app.outputs.of(StopRunner.class)).hasSize(9);
    assertThat(app.at(216).view().getRunners()).isEmpty();
  }

  @Test
  void aProvisionerThatReturnsJustBeforeItIsGivenUpOnStillStopsItsRunner() {
    var app = deployed(fal());
    app.submit(1);
    app.at(40).hosts.get(0).down = true;
    app.worker(1).hang();
    app.at(178).hosts.get(0).restart();

    assertThat(app.at(185).runners()).isZero();
  }

  @Test
  void theViewSaysWhenNoProvisionerAnswersOrALaunchIsHeldUp() {
    var app = new World(1).deploy(fal(s -> s.setMinRunners(1))).at(5);
    assertThat(app.view().getObstacles())
        .singleElement()
        .asString()
        .startsWith("no provisioner has answered");

    app.append(
        new CapacityOffered(
            "app-1", new Placement("k8s", "k8s", "gpu", Tier.PROTECTED, List.of())));
    app.append(new CapacityLacking("app-1", "k8s", "pulling the image"));
    assertThat(app.view().getObstacles())
        .containsExactly("app-1 is held up (k8s: pulling the image)");
  }

  @Test
  void deletingFailsQueuedRequestsAndLetsRunningOnesFinish() {
    var app = deployed(fal(s -> s.setMaxRunners(1).setMinRunners(1)));
    var requests = app.submit(2, 20);
    app.at(40).append(new Deleted("change")).at(50);

    assertThat(app.result(requests.get(0)).getStatus()).isEqualTo(RequestStatus.COMPLETED);
    assertThat(app.result(requests.get(1)).getFailure().getKind())
        .isEqualTo(FailureKind.APP_DELETED);
    assertThat(app.runners()).isZero();
    assertThat(app.deploy(fal(s -> s.setMinRunners(1))).workers())
        .extracting(worker -> worker.id)
        .containsExactly("app-2");
  }
}
