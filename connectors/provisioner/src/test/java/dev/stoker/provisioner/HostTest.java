package dev.stoker.provisioner;

import static dev.stoker.provisioner.Launches.gpus;
import static dev.stoker.provisioner.Launches.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.*;
import dev.stoker.provisioner.backend.Status;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The protocol, one command at a time. */
class HostTest {
  private static final String TWO_GPUS = "[[machine]]\ntype = 'H100'\ngpus = [4, 5]\n";

  @TempDir Path directory;
  private final List<Object> events = new ArrayList<>();
  private final Map<String, RunnerSpec> specs = new HashMap<>();
  private TestHost here;
  private long now = 1_000_000;

  @Test
  void repeatedCommandsActOnce() {
    declare(TWO_GPUS);
    Placement offer = offer("a-1", gpus(1));
    assertThat(offer("a-1", gpus(1))).isEqualTo(offer);

    launch("a-1", offer);
    launch("a-1", offer);
    assertThat(start("a-1", gpus(1))).isEmpty();
    assertThat(stop("a-1")).containsExactly(gone("a-1", 0));
    assertThat(stop("a-1")).containsExactly(gone("a-1", 0));
    assertThat(launch("a-1", offer)).containsExactly(gone("a-1", 0));

    assertThat(here.backend.launches).hasSize(1);
    assertThat(here.backend.terminated).containsExactly("a-1");
  }

  @Test
  void stopOfAnUnknownRunnerIsConfirmedOnlyByTheProvisionerNamed() {
    declare(TWO_GPUS);
    assertThat(stop("a-9")).containsExactly(gone("a-9", null));
    assertThat(send("a", new StopRunner("a-9", "other", StopReason.LOST, 0L))).isEmpty();
    assertThat(send("a", new StopRunner("a-9", null, StopReason.SCALED_DOWN, 0L))).isEmpty();
  }

  @Test
  void offerIsReleasedWhenAnotherProvisionerWinsOrTheStartIsWithdrawn() {
    declare(TWO_GPUS);
    offer("a-1", gpus(2));
    assertThat(lacking("a-2", gpus(2))).isEqualTo("H100 has 0 of 2 GPUs free and a runner needs 2");

    var elsewhere = new Placement("other", "other", "H100", Tier.PROTECTED, List.of());
    assertThat(launch("a-1", elsewhere)).singleElement().extracting("runner").isEqualTo("a-2");
    send("a", new StopRunner("a-2", null, StopReason.SCALED_DOWN, 0L));

    assertThat(offer("a-3", gpus(2)).getGpus()).containsExactly("4", "5");
    assertThat(here.backend.launches).isEmpty();
  }

  @Test
  void lapsedOfferIsHonouredOnlyWhileItsGpusAreFree() {
    declare(TWO_GPUS);
    Placement first = offer("a-1", gpus(1));
    Placement second = offer("a-2", gpus(1));
    pass(17_000);
    assertThat(offer("b-1", gpus(1)).getGpus()).isEqualTo(first.getGpus());

    assertThat(launch("a-1", first))
        .singleElement()
        .extracting("message")
        .asString()
        .contains("lapsed");
    assertThat(launch("a-2", second)).isEmpty();
    assertThat(here.backend.runners).containsOnlyKeys("a-2");
  }

  @Test
  void runnerThatIgnoresSigtermIsKilledAfterItsGrace() {
    declare(TWO_GPUS);
    run("a-1", gpus(1));
    here.backend.deaf.add("a-1");

    assertThat(stop("a-1")).isEmpty();
    assertThat(pass(30_000)).isEmpty();
    assertThat(stop("a-1")).as("a repeat does not renew the grace").isEmpty();
    assertThat(pass(5_000)).containsExactly(gone("a-1", null));
  }

  @Test
  void gpuStaysTakenUntilNothingIsLeftOfItsRunner() {
    declare(TWO_GPUS);
    run("a-1", gpus(2));
    here.backend.unkillable.add("a-1");
    here.backend.statuses.put("a-1", Status.Ended.of(137, "killed", "one\ntwo"));
    assertThat(pass(60_000)).isEmpty();
    assertThat(lacking("a-2", gpus(1))).contains("0 of 2");

    here.backend.unkillable.clear();
    assertThat(pass(500))
        .hasSize(2)
        .startsWith(new RunnerGone("a-1", "here", 137, "killed", List.of("one", "two")))
        .last()
        .isInstanceOf(CapacityOffered.class);
  }

  @Test
  void backendOutageLosesNoRunner() {
    declare(TWO_GPUS);
    run("a-1", gpus(1));
    here.backend.down = true;
    assertThat(stop("a-1")).isEmpty();
    assertThat(pass(60_000)).isEmpty();

    here.backend.down = false;
    assertThat(pass(3_000)).containsExactly(gone("a-1", null));
  }

  @Test
  void failedLaunchIsReportedWithItsCause() {
    declare(TWO_GPUS);
    Placement offer = offer("a-1", gpus(2));
    here.backend.down = true;
    launch("a-1", offer);
    here.backend.down = false;

    assertThat(pass(3_000))
        .singleElement()
        .extracting("message")
        .isEqualTo("it could not be launched: the engine is down");
    offer("a-2", gpus(2));
  }

  @Test
  void runnerStoppedDuringAPullIsNeverStarted() {
    declare(TWO_GPUS);
    here.backend.preparing = "pulling vllm";
    assertThat(launch("a-1", offer("a-1", gpus(1))))
        .containsExactly(new CapacityLacking("a-1", "here", "pulling vllm"));
    assertThat(stop("a-1")).containsExactly(gone("a-1", null));

    here.backend.preparing = null;
    pass(5_000);
    assertThat(here.backend.launches).isEmpty();
  }

  @Test
  void restartAdoptsRunnersWithTheirGpusEvenIfTheFileChanged() {
    declare(TWO_GPUS);
    run("a-1", gpus(1));
    here.machines = "[[machine]]\ntype = 'renamed'\ngpus = [4, 5, 6]\n";
    here.restart(now);

    assertThat(taken()).containsExactly(new RunnerFound("a-1", "here"));
    assertThat(offer("a-2", gpus(2)).getGpus()).containsExactly("5", "6");
    assertThat(stop("a-1")).containsExactly(gone("a-1", 0));
    assertThat(offer("a-3", gpus(1)).getGpus()).containsExactly("4");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          max_runners = 8                                    | ['0']
          machine = [{ type = 'H100', gpus = [0] }]          | ['GPU-8f6e']
          machine = [{ type = 'H100', gpus = ['GPU-8f6e'] }] | ['0']
          machine = [{ type = 'H100', gpus = ['GPU-8f6e'] }] | ['GPU-8f6e-77']
          """)
  void runnerThatTheChangedFileCannotCountIsDrainedBeforeAnythingIsOffered(
      String before, String gpusAfter) {
    declare(before);
    run("a-1", gpus(1));
    here.machines = "[[machine]]\ntype = 'H100'\ngpus = " + gpusAfter;
    here.restart(now);
    List<Object> onAdoption = taken();

    assertThat(lacking("a-2", gpus(1)))
        .isEqualTo("here waits for a-1 to drain, which was started under another machines file");
    assertThat(onAdoption).contains(new DrainRequested("a-1", DrainCause.MAINTENANCE, null));
    stop("a-1");
    assertThat(offer("a-2", gpus(1)).getGpus()).hasSize(1);
  }

  @Test
  void offerFromBeforeARestartIsNotHonouredBesideARunnerThatCannotBeCounted() {
    declare("max_runners = 8");
    run("a-1", gpus(1));
    here.machines = TWO_GPUS;
    here.restart(now);
    specs.put("a-2", gpus(1).build());

    launch("a-2", new Placement("here", "here", "H100", Tier.PROTECTED, List.of("4")));

    assertThat(here.backend.runners).containsOnlyKeys("a-1");
  }

  @Test
  void runnerOnAGpuThatIsNoLongerListedIsLeftAlone() {
    declare(TWO_GPUS);
    run("a-1", gpus(1));
    here.machines = "[[machine]]\ntype = 'H100'\ngpus = [5]\n";
    here.restart(now);

    assertThat(taken()).containsExactly(new RunnerFound("a-1", "here"));
    assertThat(offer("a-2", gpus(1)).getGpus()).containsExactly("5");
  }

  @Test
  void machineTypesFallBackInOrderAndKeepTheAppsSpelling() {
    declare(
        "[[machine]]\ntype = 'A100'\ngpus = [0]\n[[machine]]\ntype = 'H100'\naliases = ['GPU-H100']\ngpus = [1]\n");
    RunnerSpec.Builder spec = gpus(1, "B200", "gpu-h100", "A100");

    assertThat(offer("a-1", spec).getMachineType()).isEqualTo("gpu-h100");
    assertThat(offer("a-2", spec).getMachineType()).isEqualTo("A100");
    assertThat(lacking("b-1", gpus(1, "B200")))
        .isEqualTo("no machine is of type B200; there are A100, H100");
    assertThat(lacking("c-1", gpus(2, "A100"))).isEqualTo("a runner needs 2 GPUs and A100 has 1");
  }

  @Test
  void protectedAppsNeverGetInterruptibleCapacityAndOthersPreferIt() {
    declare(
        "[[machine]]\ntype = 'H100'\ngpus = [0]\n[[machine]]\ntype = 'H100'\ntier = 'interruptible'\ngpus = [1, 2]\n");

    assertThat(offer("spot-1", gpus(1)).getTier()).isEqualTo(Tier.INTERRUPTIBLE);
    assertThat(offer("safe-1", gpus(1).setTier(Tier.PROTECTED)).getGpus()).containsExactly("0");
    assertThat(lacking("safe-2", gpus(1).setTier(Tier.PROTECTED))).contains("0 of 1");
    assertThat(
            launch(
                "safe-2", new Placement("here", "here", "H100", Tier.INTERRUPTIBLE, List.of("2"))))
        .singleElement()
        .isInstanceOf(RunnerGone.class);
  }

  @Test
  void gpusGoOnlyToAppsThatAskForThem() {
    declare(TWO_GPUS + "[[machine]]\ntype = 'cpu'\ncount = 1\n");

    assertThat(offer("a-1", spec()).getMachineType()).isEqualTo("cpu");
    assertThat(lacking("a-2", spec())).isEqualTo("cpu is full, with 1 of 1 runners");
    assertThat(offer("b-1", gpus(0, "H100")).getGpus()).containsExactly("4");
    assertThat(lacking("c-1", gpus(1, "cpu"))).isEqualTo("cpu has no GPUs");
  }

  @Test
  void reservedCapacityIsForItsAppAloneWhichMayAlsoUseTheRest() {
    declare("[[machine]]\ntype = 'H100'\ngpus = 3\nreserved = { vip = 1 }\n");
    run("a-1", gpus(1));
    run("a-2", gpus(1));
    assertThat(lacking("a-3", gpus(1)))
        .isEqualTo("what is free of H100 is reserved for other apps");
    assertThat(lacking("b-1", gpus(3))).isEqualTo("H100 is reserved for other apps");
    send("a", new StopRunner("a-3", null, StopReason.SCALED_DOWN, 0L));

    run("vip-1", gpus(1));
    stop("a-1");
    run("vip-2", gpus(1));
  }

  @Test
  void undeclaredMachinePassesForAnythingUpToItsCap() {
    declare("max_runners = 2");

    assertThat(offer("a-1", gpus(8, "GPU-H100", "XL").setTier(Tier.PROTECTED)))
        .isEqualTo(new Placement("here", "here", "GPU-H100", Tier.PROTECTED, List.of()));
    assertThat(offer("a-2", spec()).getMachineType()).isEqualTo("local");
    assertThat(lacking("a-3", spec())).contains("limit of 2 runners");
  }

  @Test
  void fixedPortIsGivenToOneRunnerOfAHost() {
    declare("max_runners = 8");
    run("a-1", spec().setPort(8000));

    assertThat(lacking("b-1", spec().setPort(8000))).startsWith("a-1 has the fixed port 8000");
    offer("c-1", spec().setPort(8001));
  }

  @Test
  void missingSecretsAndVolumesAreExplainedInsteadOfOffered() {
    declare("[volumes.models]\npath = '/srv/models'\napps = ['a']\n");
    List<Pair> models = List.of(new Pair("models", "/models"));

    offer("a-1", spec().setVolumes(models).setSecrets(List.of(new Pair("TOKEN", "known"))));
    assertThat(lacking("b-1", spec().setVolumes(models)))
        .isEqualTo("the volume models is not open to b");
    assertThat(lacking("a-2", spec().setVolumes(List.of(new Pair("/etc", "/etc")))))
        .startsWith("no volume is named /etc");
    assertThat(lacking("a-3", spec().setSecrets(List.of(new Pair("TOKEN", "other")))))
        .contains("given for TOKEN", "STOKER_SECRET_<NAME>")
        .doesNotContainIgnoringCase("other");
  }

  @Test
  void cordonDrainsTheHostAndLastsAcrossARestartUntilUndone() {
    declare(TWO_GPUS);
    run("a-1", gpus(1));
    var drain = new DrainRequested("a-1", DrainCause.MAINTENANCE, null);
    assertThat(send("", new CordonHost("other", true, DrainCause.MAINTENANCE, null))).isEmpty();
    assertThat(send("", new CordonHost("here", true, DrainCause.MAINTENANCE, null)))
        .containsExactly(drain);

    pass(600_000);
    here.restart(now);
    assertThat(taken()).contains(drain);
    assertThat(lacking("a-2", gpus(1))).isEqualTo("here is drained for maintenance");

    send("", new CordonHost("here", false, DrainCause.MAINTENANCE, null));
    offer("a-2", gpus(1));
  }

  @Test
  void preemptedHostOpensAgainIfItIsStillThereLater() {
    declare(TWO_GPUS);
    run("a-1", gpus(1));
    assertThat(send("", new CordonHost("here", true, DrainCause.PREEMPTION, 120_000L)))
        .containsExactly(new DrainRequested("a-1", DrainCause.PREEMPTION, 120_000L));

    pass(400_000);
    assertThat(lacking("a-2", gpus(1))).contains("preemption");
    pass(20_000);
    offer("a-2", gpus(1));
  }

  @Test
  void evictionIsReportedOnce() {
    declare(TWO_GPUS);
    run("a-1", gpus(1));
    here.backend.statuses.put("a-1", new Status.Preempted(30_000));

    assertThat(pass(5_000))
        .containsExactly(new DrainRequested("a-1", DrainCause.PREEMPTION, 30_000L));
  }

  @Test
  void closingStopsEveryRunnerAndTakesNoMore() {
    declare(TWO_GPUS);
    run("a-1", gpus(1));
    here.host.stopAll(5_000, now);

    assertThat(pass(1_000))
        .containsExactly(new DrainRequested("a-1", DrainCause.MAINTENANCE, null), gone("a-1", 0));
    assertThat(start("a-2", gpus(1))).isEmpty();
  }

  @Test
  void namesThatAreNoNamesAreIgnored() {
    declare("max_runners = 8");
    specs.put("../a-1", spec().build());
    assertThat(launch("../a-1", new Placement("here", "here", "local", Tier.PROTECTED, List.of())))
        .isEmpty();
    assertThat(here.backend.launches).isEmpty();
  }

  private void declare(String machines) {
    here = new TestHost("here", machines, directory, (app, body) -> events.add(body));
  }

  private void run(String runner, RunnerSpec.Builder spec) {
    assertThat(launch(runner, offer(runner, spec))).isEmpty();
  }

  private Placement offer(String runner, RunnerSpec.Builder spec) {
    return answer(runner, spec, CapacityOffered.class).getPlacement();
  }

  private String lacking(String runner, RunnerSpec.Builder spec) {
    return answer(runner, spec, CapacityLacking.class).getReason();
  }

  private <T> T answer(String runner, RunnerSpec.Builder spec, Class<T> type) {
    List<Object> answers = start(runner, spec);
    assertThat(answers).singleElement().isInstanceOf(type);
    return type.cast(answers.get(0));
  }

  private List<Object> start(String runner, RunnerSpec.Builder spec) {
    specs.put(runner, spec.build());
    return send(app(runner), new StartRunner(runner, spec.build(), now, 0));
  }

  private List<Object> launch(String runner, Placement placement) {
    return send(app(runner), new LaunchRunner(runner, placement, 1, specs.get(runner), 30_000L));
  }

  private List<Object> stop(String runner) {
    return send(app(runner), new StopRunner(runner, "here", StopReason.SCALED_DOWN, 30_000L));
  }

  private List<Object> send(String app, Object body) {
    here.host.handle(new Command(app, 0L, now, body), now);
    return pass(500);
  }

  private List<Object> pass(long millis) {
    for (long end = now + millis; now < end; now += 100) {
      here.host.advance(now);
    }
    return taken();
  }

  private List<Object> taken() {
    List<Object> taken = List.copyOf(events);
    events.clear();
    return taken;
  }

  private static String app(String runner) {
    return runner.substring(0, runner.lastIndexOf('-'));
  }

  private static RunnerGone gone(String runner, Integer exitCode) {
    return new RunnerGone(runner, "here", exitCode, null, List.of());
  }
}
