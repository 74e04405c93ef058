package dev.stoker.appfile;

import static dev.stoker.appfile.Sample.app;
import static dev.stoker.appfile.Sample.read;
import static dev.stoker.appfile.Sample.refusal;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.Balancing;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Pair;
import dev.stoker.avro.PeakHours;
import dev.stoker.avro.Profile;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Target;
import dev.stoker.avro.Tier;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StokerFileTest {
  @Test
  void withNeitherProfileNorObjectiveTheDefaultsAreFals() {
    AppFile app = read("name = \"sdxl\"");

    assertThat(app.config().getProfile()).isEqualTo(Profile.FAL);
    assertThat(app.config().getScaling())
        .returns(2, Scaling::getMaxRunners)
        .returns(1, Scaling::getSlots)
        .returns(60_000L, Scaling::getKeepAliveMillis)
        .returns(10_000L, Scaling::getUnusedKeepAliveMillis)
        .returns(5_000L, Scaling::getGracePeriodMillis);
  }

  @Test
  void cerebriumsDefaults() {
    assertThat(read(app("cerebrium", "")).config().getScaling())
        .returns(1, Scaling::getMaxRunners)
        .returns(30_000L, Scaling::getMetricWindowMillis)
        .returns(10_000L, Scaling::getDownWindowMillis)
        .returns(0L, Scaling::getKeepAliveMillis)
        .returns(900_000L, Scaling::getRequestTimeoutMillis)
        .returns(900_000L, Scaling::getGracePeriodMillis)
        .returns(Balancing.AUTOMATIC, Scaling::getBalancing);
  }

  @Test
  void fireworksDefaults() {
    assertThat(read(app("fireworks", "")).config().getScaling())
        .returns(64, Scaling::getSlots)
        .returns(List.of(new Target(Metric.SLOT_UTILIZATION, 800L)), Scaling::getTargets)
        .returns(30_000L, Scaling::getUpWindowMillis)
        .returns(600_000L, Scaling::getDownWindowMillis)
        .returns(3_600_000L, Scaling::getZeroWindowMillis)
        .returns(true, Scaling::getRefuseWhenCold)
        .returns(604_800_000L, Scaling::getDeleteAfterIdleMillis);
  }

  @Test
  void pipecatsDefaults() {
    assertThat(read(app("pipecat", "")).config().getScaling())
        .returns(50, Scaling::getMaxRunners)
        .returns(300_000L, Scaling::getKeepAliveMillis)
        .returns(7_200_000L, Scaling::getRequestTimeoutMillis)
        .returns(true, Scaling::getVelocityBuffer)
        .returns(true, Scaling::getRefuseAtCapacity)
        .returns(false, Scaling::getReuseOldRevision)
        .returns(1, Scaling::getMaxAttempts);
  }

  @Test
  void maxWaitSelectsTheObjectiveAndSaysWhatItReplaces() {
    AppFile app = read("name = \"a\"\n[scaling]\nmax_wait = \"5s\"\nkeep_alive = 30");

    assertThat(app.config().getProfile()).isEqualTo(Profile.OBJECTIVE);
    assertThat(app.config().getScaling().getMaxWaitMillis()).isEqualTo(5_000);
    assertThat(app.notes())
        .singleElement()
        .asString()
        .endsWith("app.toml:4: keep_alive has no effect beside max_wait");
  }

  @Test
  void vendorsFeaturesCombine() {
    String scaling =
        "concurrency_buffer = 1\ncooldown = \"1h30m\"\nmax_agents = 9\nload_targets = { requests_per_second = 2.5, default = \"70%\" }";

    assertThat(read(app("fal", scaling)).config().getScaling())
        .returns(1, Scaling::getBuffer)
        .returns(5_400_000L, Scaling::getDownWindowMillis)
        .returns(9, Scaling::getMaxRunners)
        .returns(
            List.of(
                new Target(Metric.SLOT_UTILIZATION, 700L),
                new Target(Metric.REQUESTS_PER_SECOND, 2500L)),
            Scaling::getTargets);
  }

  @Test
  void runnerTableCoversEveryField() {
    RunnerSpec runner =
        read("""
            name = "a"
            [runner]
            command = "serve --model 'big one'"
            image = "acme/serve:1"
            directory = "app"
            port = 8000
            health_path = "/health"
            ready_path = "/ready"
            env = { Z = 1, A = "x" }
            secrets = { HF_TOKEN = "hf" }
            volumes = { models = "/models" }
            machine_type = ["H100", "A100"]
            gpus = 2
            cpu = 1.5
            memory = "512MiB"
            tier = "protected"
            """)
            .config()
            .getRunner();

    assertThat(runner)
        .isEqualTo(
            new RunnerSpec(
                List.of("serve", "--model", "big one"),
                "acme/serve:1",
                "app",
                8000,
                "/health",
                "/ready",
                List.of(new Pair("A", "x"), new Pair("Z", "1")),
                List.of(new Pair("HF_TOKEN", "hf")),
                List.of(new Pair("models", "/models")),
                List.of("H100", "A100"),
                2,
                1500L,
                512L << 20,
                Tier.PROTECTED));
  }

  @Test
  void processRunsBesideItsFile() {
    AppFile plain = read("name = \"a\"\n[runner]\ncommand = [\"x\"]");
    AppFile relative = read("name = \"a\"\n[runner]\ncommand = [\"x\"]\ndirectory = \"src\"");

    assertThat(plain.config().getRunner().getDirectory())
        .isEqualTo(plain.file().getParent().toString());
    assertThat(relative.config().getRunner().getDirectory())
        .isEqualTo(relative.file().resolveSibling("src").toString());
  }

  @Test
  void scheduleTablesAndTheOneLineFormAgree() {
    String tables =
        """
        [[scaling.schedule]]
        days = ["Friday", "sat-mon"]
        hours = "22:30-06:00"
        time_zone = "europe/berlin"
        min_runners = 2
        """;
    var expected = new PeakHours(List.of(1, 5, 6, 7), 1350, 360, "Europe/Berlin", 2);

    assertThat(read(app("fal", tables)).config().getScaling().getSchedule())
        .containsExactly(expected);
    assertThat(
            read(app("fal", "schedule = 'fri-mon 22:30-6 Europe/Berlin 2'"))
                .config()
                .getScaling()
                .getSchedule())
        .containsExactly(expected);
    assertThat(refusal(app("fal", tables.replace("berlin", "berlim"))))
        .startsWith("app.toml:7: schedule: ")
        .endsWith("did you mean Europe/Berlin?");
    assertThat(refusal(app("fal", tables.replace("time_zone", "timezone"))))
        .isEqualTo("app.toml:7: schedule: unknown key \"timezone\"; did you mean time_zone?");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          cerebrium | evaluation_interval_seconds = 5 | 4: evaluation_interval_seconds is 5; it must be from 6 to 300 whole seconds
          cerebrium | evaluation_interval = 301 | 4: evaluation_interval is 301; it must be from 6 to 300 whole seconds
          fal | termination_grace_period_seconds = 31 | 4: termination_grace_period_seconds is 31; it must be from 0 to 30 whole seconds
          fireworks | scale_to_zero_window = 299 | 4: scale_to_zero_window is 299; it must be a duration from 5m to 7d
          fal | keep_alive = -1 | 4: keep_alive is -1; it must be a duration from 0s to 7d
          fal | keep_alive = "soon" | 4: keep_alive is "soon"; it must be a duration from 0s to 7d
          fal | keep_alive = nan | 4: keep_alive is NaN; it must be a duration from 0s to 7d
          fal | max_concurrency = 2.5 | 4: max_concurrency is 2.5; it must be a whole number from 0 to 100000
          fal | max_concurrency = [1] | 4: max_concurrency is a list; it must be a whole number from 0 to 100000
          fal | keep_alvie = 3 | 4: unknown key keep_alvie; did you mean keep_alive?
          pipecat | min_agent = 3 | 4: unknown key min_agent; did you mean min_agents?
          fal | min_runners = 1;max_runners = 4;min_concurrency = 2 | 6: min_concurrency is 2 but min_runners (line 4) is 1; they set the same thing, so keep one
          fal | min_concurrency = 3 | 4: min_concurrency is 3 but max_concurrency is 2 by default; the minimum must not be above the maximum
          fireworks | load_targets = "default=80" | 4: load_targets: default is 80; it must be from 0.001 to 1, or a percentage such as 80%
          fireworks | load_targets = "concurent_requests=5" | 4: load_targets: unknown target "concurent_requests"; did you mean concurrent_requests?
          cerebrium | scaling_target = 101 | 4: scaling_target is 101; it must be a percentage from 1 to 100
          cerebrium | scaling_metric = "cpu_utilization" | 4: min_replicas is 0 by default; it must be at least 1 to scale on cpu_utilization
          cerebrium | min_replicas = 1;scaling_buffer = 1;scaling_metric = "memory_utilization" | 5: scaling_buffer is 1; it must be 0 to scale on memory_utilization
          cerebrium | min_replicas = 1;scaling_metric = "cpu_utilization" | 5: cpu_utilization is relative to the runner's cpu, which is not declared; set it in [runner] or [cerebrium.hardware]
          fal | slots = "unlimited" | 4: slots is unlimited but the app scales on the share of slots in use; give a number, or scale on a rate, CPU or memory
          fal | schedule = "daily 9-17 UTC 3" | 4: the schedule asks for 3 runners but max_concurrency is 2 by default; raise the maximum
          objective | slots = 2 | 2: the objective profile needs max_wait under [scaling], such as "5s"
          lambda | slots = 2 | 2: profile is "lambda"; it must be one of fal, cerebrium, fireworks, pipecat, objective
          fal | profile = "pipecat" | 4: profile belongs at the top of the file, above the tables
          """)
  void errorNamesLineCauseAndCure(String profile, String lines, String expected) {
    assertThat(refusal(app(profile, lines.replace(';', '\n')))).isEqualTo("app.toml:" + expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "evaluation_interval_seconds = 6",
        "evaluation_interval_seconds = 300",
        "termination_grace_period_seconds = 30",
        "grace_period = 31",
        "scale_to_zero_window = '5m'",
        "min_runners = 1\nmin_agents = '1'",
        "scaling_target = 100\ntargets = 'slot_utilization=1'",
        "slots = 'Unlimited'\nscaling_metric = 'requests_per_second'"
      })
  void edgesOfRangesAndAgreeingSpellingsAreAccepted(String scaling) {
    assertThat(read(app("fal", scaling)).notes()).isEmpty();
  }

  @Test
  void keysOutsideTheirTableAreDirectedToIt() {
    assertThat(refusal("name = 'a'\nkeep_alive = 3"))
        .isEqualTo("app.toml:2: keep_alive belongs under [scaling]");
    assertThat(refusal("name = 'a'\n[scalling]"))
        .isEqualTo("app.toml:2: unknown key scalling; did you mean scaling?");
    assertThat(refusal("name = 'a b'")).startsWith("app.toml:1: name is \"a b\"; it must be");
  }

  @Test
  void everySettingKnowsItsSource() {
    assertThat(read(app("cerebrium", "cooldown = 90")).settings())
        .contains(
            new AppFile.Sourced("scaling", "down_window", "1m30s", "cooldown, line 4", true),
            new AppFile.Sourced("scaling", "max_runners", "1", "cerebrium default", true));
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,true",
    "UTF-16LE,true",
    "UTF-16BE,true",
    "UTF-16LE,false",
    "UTF-16BE,false",
    "UTF-32LE,true"
  })
  void encodingsAndLineEndsChangeNothing(String charset, boolean mark) {
    String text = app("pipecat", "max_agents = 7 # s\u00e9ance\n");
    byte[] saved =
        ((mark ? "\uFEFF" : "") + text.replace("\n", "\r\n")).getBytes(Charset.forName(charset));

    assertThat(Sample.<AppFile>withFile(saved, AppFiles::read).config())
        .isEqualTo(read(text).config());
  }

  @Test
  void legacyBytesPassInACommentButNotInAValue() {
    assertThat(
            Sample.<AppFile>withFile("name = 'a' # \u00e9".getBytes(ISO_8859_1), AppFiles::read)
                .name())
        .isEqualTo("a");
    assertThatThrownBy(
            () ->
                Sample.withFile(
                    "name = 'a'\n[runner]\nenv.A = '\u00e9'".getBytes(ISO_8859_1), AppFiles::read))
        .hasMessageEndingWith(
            "app.toml:3: env: it has bytes that are not UTF-8; save the file as UTF-8");
  }

  @Test
  void sizeAndNestingAreLimited() {
    assertThat(refusal("#".repeat(TomlFiles.MOST_CHARACTERS + 1)))
        .isEqualTo("app.toml: an app file may have at most 262144 characters");
    assertThat(refusal("x = " + "[".repeat(100_000)))
        .startsWith("app.toml:1: not valid TOML")
        .contains("32");
    assertThat(refusal("x" + ".x".repeat(50_000) + " = 1")).startsWith("app.toml:1: ");
  }

  @Test
  void unusableFilesAreNamed() {
    assertThat(refusal("")).startsWith("app.toml: the file is empty");
    assertThat(refusal("name = 'a'\n\nx = \"open\n")).startsWith("app.toml:3: not valid TOML");
    assertThatThrownBy(() -> AppFiles.read(Path.of("absent.toml")))
        .hasMessage("absent.toml: no such file");
    assertThatThrownBy(() -> read("name = 'a'").requireRunnable())
        .hasMessageContaining("pass --command or --image");
  }
}
