package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.fal;
import static dev.stoker.engine.world.Configs.running;
import static dev.stoker.engine.world.Configs.withRunner;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.RolledBack;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.avro.Tier;
import dev.stoker.engine.world.World;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Runners take 30 s to start. */
class RolloutTest {
  private static final AppConfig THREE = fal(s -> s.setMinRunners(3).setMaxRunners(3));

  private static List<Integer> revisions(World app) {
    return app.workers().stream().map(worker -> worker.launch.getRevision()).toList();
  }

  private static String refusal(World app) {
    var verdicts = app.view().getVerdicts();
    return verdicts.get(verdicts.size() - 1).getRefusal();
  }

  @Test
  void aRolloutUnderLoadFailsNoRequestAndPassesTheMaximumOnlyByTheSurge() {
    var app = deployed(THREE).at(40).deploy(running(THREE, "v2"));
    for (int second = 40; second < 200; second += 2) {
      app.at(second).submit(5);
      assertThat(app.view().getLoad().getReady()).isGreaterThanOrEqualTo(3);
    }

    assertThat(revisions(app)).containsExactly(2, 2, 2);
    assertThat(app.peakRunners).isEqualTo(4);
    assertThat(app.at(220).view().getTotals().getCompleted()).isEqualTo(80);
    assertThat(app.view().getRollout()).isEqualTo(RolloutPhase.DONE);
  }

  @Test
  void withNoSurgeOneOldRunnerGoesAtATime() {
    var config = fal(s -> s.setMinRunners(3).setMaxRunners(3).setMaxSurge(0));
    var app = deployed(config).at(40).deploy(running(config, "v2"));

    assertThat(revisions(app.at(50))).containsExactly(1, 1, 2);
    assertThat(revisions(app.at(140))).containsExactly(2, 2, 2);
    assertThat(app.peakRunners).isEqualTo(3);
  }

  @Test
  void theDurationPacesTheShift() {
    var config = fal(s -> s.setMinRunners(3).setRollOutMillis(400_000));
    var app = deployed(config).at(100).deploy(running(config, "v2"));

    assertThat(revisions(app.at(299))).containsExactly(1, 1, 2);
    assertThat(revisions(app.at(499))).containsExactly(1, 2, 2);
    assertThat(revisions(app.at(530))).containsExactly(2, 2, 2);
  }

  @Test
  void aBrokenRevisionNeverTakesTheOldOneDownAndIsGivenUp() {
    var app = deployed(THREE).at(40).deploy(running(THREE, World.BROKEN)).at(1000);

    assertThat(app.workers())
        .extracting(worker -> worker.id)
        .containsExactly("app-1", "app-2", "app-3");
    assertThat(app.starts()).isEqualTo(6);
    assertThat(app.view().getRollout()).isEqualTo(RolloutPhase.FAILED);
    assertThat(app.view().getObstacles())
        .singleElement()
        .asString()
        .contains("revision 2 was given up", "code 137");
  }

  @Test
  void anAppAtZeroFallsBackToTheRevisionThatWorked() {
    var app = deployed(fal());
    app.submit(1);
    var id = app.at(200).deploy(running(fal(), World.BROKEN)).submit(1);

    assertThat(app.at(232).result(id).getStatus()).isEqualTo(RequestStatus.COMPLETED);
  }

  @Test
  void aRevisionThatFitsNoMachineIsGivenUpWithoutStoppingAnything() {
    var app =
        deployed(THREE)
            .at(40)
            .deploy(withRunner(THREE, spec -> spec.setMachineTypes(List.of("B200"))))
            .at(200);

    assertThat(app.starts()).isEqualTo(3);
    assertThat(revisions(app)).containsExactly(1, 1, 1);
    assertThat(app.view().getRollout()).isEqualTo(RolloutPhase.FAILED);
  }

  @Test
  void roomIsMadeOnTheMachineThatTheNewRevisionCanUse() {
    var config = fal(s -> s.setMinRunners(2).setMaxRunners(2));
    var app = new World(1);
    app.host("H100", Tier.PROTECTED, 1);
    app.host("A100", Tier.PROTECTED, 1);
    app.deploy(withRunner(config, spec -> spec.setMachineTypes(List.of("H100", "A100")))).at(60);
    assertThat(app.worker(1).launch.getPlacement().getMachineType()).isEqualTo("H100");

    app.deploy(withRunner(config, spec -> spec.setMachineTypes(List.of("H100")))).at(130);

    assertThat(app.worker(1).isAlive()).isFalse();
    assertThat(revisions(app)).containsExactly(1, 2);
  }

  @Test
  void roomMadeForATrialIsNotTakenBackByTheOldRevision() {
    var config = fal(s -> s.setMaxRunners(3).setMaxSurge(0));
    var app = new World(1);
    app.host("gpu", Tier.PROTECTED, 2);
    app.deploy(config).submit(30, 10);

    assertThat(revisions(app.at(40).deploy(running(config, "v2")).at(150))).containsExactly(2, 2);
  }

  @Test
  void rollbackReturnsToThePreviousRevision() {
    var app =
        deployed(THREE)
            .at(40)
            .deploy(running(THREE, "v2"))
            .at(200)
            .append(new RolledBack("change"));

    assertThat(revisions(app.at(400))).containsExactly(1, 1, 1);
  }

  @Test
  void rollingBackABrokenRevisionRestartsNothing() {
    var app =
        deployed(THREE)
            .at(40)
            .deploy(running(THREE, World.BROKEN))
            .at(45)
            .append(new RolledBack("change"));

    assertThat(app.at(400).starts()).isEqualTo(4);
    assertThat(refusal(app.append(new RolledBack("again")))).contains("no earlier revision");
  }

  @Test
  void theSameRunnerIsANewRevisionOnlyOnRequest() {
    var app = deployed(THREE).at(40);

    assertThat(app.deploy(THREE).view().getRevision()).isEqualTo(1);
    assertThat(app.append(new Deployed("change", THREE, false, true)).view().getRevision())
        .isEqualTo(2);
  }

  @Test
  void valuesSetByScaleSurviveADeployUnlessReset() {
    var app = deployed(fal()).scale("maxRunners", 7).deploy(fal(s -> s.setSlots(2)));
    assertThat(app.view().getConfig().getScaling())
        .isEqualTo(fal(s -> s.setSlots(2).setMaxRunners(7)).getScaling());

    app.append(new Deployed("change", fal(), true, false));
    assertThat(app.view().getConfig().getScaling()).isEqualTo(fal().getScaling());
  }

  @Test
  void aRefusedChangeLeavesTheRunningConfigUntouched() {
    var app = deployed(THREE);

    assertThat(refusal(app.scale("minRunners", 4)))
        .isEqualTo("min_runners is 4; it must be from 0 to 3");
    assertThat(refusal(app.deploy(running(fal(s -> s.setSlots(0)), "v2")))).contains("unlimited");
    assertThat(app.view().getConfig()).isEqualTo(THREE);
  }
}
