package dev.stoker.appfile;

import static dev.stoker.appfile.Sample.read;
import static dev.stoker.appfile.Sample.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Balancing;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Pair;
import dev.stoker.avro.Profile;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Target;
import dev.stoker.avro.Tier;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class VendorFileTest {
  private static final String CEREBRIUM =
      """
      [cerebrium.deployment]
      name = "2-Captions"
      python_version = "3.12"
      deployment_initialization_timeout = 700
      [cerebrium.hardware]
      compute = "ADA_L4"
      cpu = 2
      memory = 10.0
      region = "eu-west-2"
      [cerebrium.scaling]
      min_replicas = 1
      max_replicas = 6
      response_grace_period = 120
      scaling_target = 80
      scaling_metric = "memory_utilization"
      load_balancing_algorithm = "random-choice-2"
      compute_tier = "protected"
      [cerebrium.runtime.custom]
      port = 7000
      entrypoint = ["python", "serve.py"]
      healthcheck_endpoint = ""
      readycheck_endpoint = "/ready"
      [cerebrium.dependencies.pip]
      "pillow" = "latest"
      numpy = "latest"
      """;

  private static final String PIPECAT =
      """
      agent_name = "greeter"
      image = "acme/greeter:3"
      secret_set = "greeter-keys"
      max_session_duration = 600
      [scaling]
      min_instances = 1
      max_agents = 80
      """;

  private static final String FAL =
      """
      [project]
      name = "models"
      [tool.fal.apps]
      upscale = { ref = "up.py::App", name = "upscaler", machine_type = "M", max_multiplexing = 4 }
      [tool.fal.apps.draw]
      auth = "private"
      machine_type = ["GPU-H100", "GPU-A100"]
      keep_alive = 300
      exposed_port = 8000
      secrets = ["HF_TOKEN"]
      volumes = { "/weights" = "models" }
      health_check = { path = "/health", timeout_seconds = 5 }
      image = { image = "acme/draw:1", entrypoint = ["serve"], cmd = ["--fast"] }
      """;

  @Test
  void cerebriumFileMapsHardwareScalingAndRuntime() {
    AppFile app = read(CEREBRIUM);

    assertThat(app.name()).isEqualTo("2-Captions");
    assertThat(app.config().getProfile()).isEqualTo(Profile.CEREBRIUM);
    assertThat(app.config().getScaling())
        .returns(1, Scaling::getSlots)
        .returns(120_000L, Scaling::getRequestTimeoutMillis)
        .returns(120_000L, Scaling::getGracePeriodMillis)
        .returns(700_000L, Scaling::getStartupTimeoutMillis)
        .returns(Balancing.RANDOM_CHOICE_2, Scaling::getBalancing)
        .returns(List.of(new Target(Metric.MEMORY_UTILIZATION, 800L)), Scaling::getTargets);
    assertThat(app.config().getRunner())
        .returns(List.of("ADA_L4"), RunnerSpec::getMachineTypes)
        .returns(1, RunnerSpec::getGpus)
        .returns(10L << 30, RunnerSpec::getMemoryBytes)
        .returns(7000, RunnerSpec::getPort)
        .returns(null, RunnerSpec::getHealthPath)
        .returns("/ready", RunnerSpec::getReadyPath)
        .returns(Tier.PROTECTED, RunnerSpec::getTier);
  }

  @Test
  void ignoredKeysAreListedOnceAndWholeTablesByName() {
    assertThat(read(CEREBRIUM, new Overrides(null, null, "i")).notes())
        .singleElement()
        .asString()
        .endsWith(
            "ignored: cerebrium.deployment.python_version, cerebrium.hardware.region, cerebrium.dependencies");
  }

  @Test
  void olderGpuKeyMeansCompute() {
    assertThat(read(CEREBRIUM.replace("compute =", "gpu =")).config().getRunner().getMachineTypes())
        .containsExactly("ADA_L4");
  }

  @Test
  void cpuHardwareHasAHundredSlotsUnlessTheFileSaysOtherwise() {
    String onCpu = CEREBRIUM.replace("\"ADA_L4\"", "\"CPU\"\ngpu_count = 1");

    assertThat(read(onCpu).config().getScaling().getSlots()).isEqualTo(100);
    assertThat(read(onCpu).config().getRunner())
        .returns(0, RunnerSpec::getGpus)
        .returns(List.of(), RunnerSpec::getMachineTypes);
    assertThat(
            read(onCpu.replace("min_replicas", "replica_concurrency = 3\nmin_replicas"))
                .config()
                .getScaling()
                .getSlots())
        .isEqualTo(3);
  }

  @Test
  void slipsAreNotSilentlyIgnored() {
    assertThat(refusal(CEREBRIUM.replace("max_replicas", "max_replica")))
        .isEqualTo("app.toml:12: unknown key max_replica; did you mean max_replicas?");
    assertThat(refusal(CEREBRIUM.replace(".scaling]", ".scalng]")))
        .isEqualTo("app.toml:10: unknown key scalng; did you mean scaling?");
    assertThat(refusal(CEREBRIUM.replace("cpu = 2", "cooldown = 2")))
        .isEqualTo("app.toml:7: cooldown belongs under [cerebrium.scaling]");
    assertThat(refusal(PIPECAT.replace("agent_name", "agent_nmae")))
        .isEqualTo("app.toml:1: unknown key agent_nmae; did you mean agent_name?");
    assertThat(refusal(FAL.replace("keep_alive", "keepalive")))
        .isEqualTo("app.toml:8: unknown key keepalive; did you mean keep_alive?");
  }

  @Test
  void pipecatFileTakesOldSpellingsAndHasNoPlanLimit() {
    AppFile app = read(PIPECAT);

    assertThat(app.name()).isEqualTo("greeter");
    assertThat(app.ignored()).containsExactly("secret_set");
    assertThat(app.config().getRunner().getImage()).isEqualTo("acme/greeter:3");
    assertThat(app.config().getScaling())
        .returns(1, Scaling::getMinRunners)
        .returns(80, Scaling::getMaxRunners)
        .returns(600_000L, Scaling::getRequestTimeoutMillis);
  }

  @Test
  void falAppIsPickedByItsTableOrItsName() {
    AppFile draw = read(FAL, new Overrides("draw", null, null));
    AppFile upscaler = read(FAL, new Overrides("upscaler", null, null));

    assertThat(draw.config().getScaling().getKeepAliveMillis()).isEqualTo(300_000);
    assertThat(draw.config().getRunner())
        .returns("acme/draw:1", RunnerSpec::getImage)
        .returns(List.of("serve", "--fast"), RunnerSpec::getCommand)
        .returns(List.of("GPU-H100", "GPU-A100"), RunnerSpec::getMachineTypes)
        .returns(1, RunnerSpec::getGpus)
        .returns(8000, RunnerSpec::getPort)
        .returns("/health", RunnerSpec::getHealthPath)
        .returns(List.of(new Pair("HF_TOKEN", "HF_TOKEN")), RunnerSpec::getSecrets)
        .returns(List.of(new Pair("models", "/weights")), RunnerSpec::getVolumes);
    assertThat(upscaler.config().getScaling().getSlots()).isEqualTo(4);
    assertThat(upscaler.config().getRunner().getGpus()).isZero();
    assertThat(refusal(FAL))
        .isEqualTo("app.toml: it has several apps (upscaler, draw); pick one with --app");
  }

  @Test
  void commandAloneRunsAsAProcessHereOnItsOwnPort() {
    var command = new Overrides(null, "python3 \"my bot.py\"", null);

    assertThat(read(PIPECAT, command).config().getRunner())
        .returns(List.of("python3", "my bot.py"), RunnerSpec::getCommand)
        .returns(null, RunnerSpec::getImage)
        .returns(Path.of("").toAbsolutePath().toString(), RunnerSpec::getDirectory);
    assertThat(read(CEREBRIUM, command).config().getRunner().getPort()).isZero();
  }

  @Test
  void entrypointThatNamesItsPortGetsOnePerProcess() {
    String named =
        CEREBRIUM.replace("\"serve.py\"", "\"serve.py\", \"--bind=0.0.0.0:7000\", \"17000\"");

    assertThat(read(named).config().getRunner())
        .returns(
            List.of("python", "serve.py", "--bind=0.0.0.0:$PORT", "17000"), RunnerSpec::getCommand)
        .returns(0, RunnerSpec::getPort);
    assertThat(read(CEREBRIUM).notes()).anyMatch(note -> note.contains("port 7000 is fixed"));
  }

  @Test
  void imageAloneKeepsTheFilesEntrypointAndPort() {
    assertThat(read(CEREBRIUM, new Overrides(null, null, "acme/captions")).config().getRunner())
        .returns(List.of("python", "serve.py"), RunnerSpec::getCommand)
        .returns(7000, RunnerSpec::getPort)
        .returns(null, RunnerSpec::getDirectory);
  }
}
