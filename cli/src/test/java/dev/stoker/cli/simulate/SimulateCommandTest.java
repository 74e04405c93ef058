package dev.stoker.cli.simulate;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.apps.Cli;
import dev.stoker.cli.harness.Product;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SimulateCommandTest {
  private Path app;
  private Path trace;

  @BeforeEach
  void writeFiles(@TempDir Path folder) throws IOException {
    app = Files.writeString(folder.resolve("app.toml"), "name = 'a'");
    trace = Files.writeString(folder.resolve("trace.csv"), "arrival_s,duration_s\n10,5.5\n500,1\n");
  }

  @Test
  void jsonHasTheTotalsAndTheTimeline() {
    Cli run =
        Cli.run(
            "simulate",
            app,
            "--trace",
            trace,
            "--cold-start",
            "20s",
            "--until",
            "200s",
            "--price",
            36,
            "--json");

    JsonNode result = run.json();
    assertThat(run.out())
        .contains(
            "\"requests\":1,\"completed\":1,\"rejected\":0,\"failed\":0",
            "\"starts\":1,\"peak_runners\":1,\"runner_seconds\":85.5",
            "\"timeline\":[[10,1],[95.5,0]]");
    assertThat(result.get("late_fraction").asDouble()).isOne();
    assertThat(result.get("cost").asDouble()).isBetween(0.8549, 0.8551);
    assertThat(run.err()).contains("requests that arrive after --until are not simulated: 1");
  }

  @Test
  void textIsForPeopleAndSetOverridesTheFile() {
    String text =
        Cli.run(
                "simulate",
                app,
                "--trace",
                trace,
                "--cold-start",
                "20s",
                "--set",
                "keep_alive=1h",
                "--late-after",
                "1s")
            .text();

    assertThat(text)
        .contains(
            "p50 0s, p95 20s",
            "50.0% did not start within 1s (1 of 2)",
            "1, of 20s each",
            "0.14 (491 s)");
  }

  @ParameterizedTest
  @CsvSource({
    "--price=-1, --price is -1.0",
    "--start=soon, --start is 'soon'",
    "--time-zone=Mars, --time-zone is 'Mars'",
    "--set=keepalive=1, did you mean keep_alive?",
    "--duration-column=took, no column is named \"took\"",
    "--cpu-per-request=NaN, --cpu-per-request is NaN"
  })
  void badOptionIsNamed(String option, String expected) {
    assertThat(Cli.run("simulate", app, "--trace", trace, option).refusal()).contains(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"fal", "cerebrium", "fireworks", "pipecat", "objective"})
  void everyExampleChecksAndSimulates(String profile) {
    Path example = Product.ROOT.resolve("examples/" + profile + ".toml");

    JsonNode checked = Cli.run("check", example, "--json").json();
    JsonNode result =
        Cli.run("simulate", example, "--trace", example.resolveSibling("bursts.csv"), "--json")
            .json();

    assertThat(checked.get("profile").asText()).isEqualTo(profile);
    assertThat(checked.get("runnable").asBoolean()).isTrue();
    assertThat(checked.get("notes")).isEmpty();
    assertThat(result.get("completed").asInt() + result.get("rejected").asInt()).isEqualTo(578);
  }

  @Test
  void progressAppearsOnlyOnLongRunsAndLeavesTheLineClean() {
    var screen = new StringWriter();
    var clock = new AtomicLong();
    try (var progress = new Progress(new PrintWriter(screen), "simulating", true, clock::get)) {
      progress.accept(0.1);
      assertThat(screen.toString()).isEmpty();

      clock.set(4_000);
      progress.accept(0.5);
      assertThat(screen.toString())
          .isEqualTo("\rsimulating [###############...............] 50%, about 4s left");
    }
    assertThat(screen.toString()).matches("\r.*\r +\r");
  }
}
