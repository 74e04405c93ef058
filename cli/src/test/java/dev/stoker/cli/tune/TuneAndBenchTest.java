package dev.stoker.cli.tune;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stoker.cli.Stoker;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TuneAndBenchTest {
  private static final String HEAD = "name = \"art\"\nprofile = \"fal\"\n";

  @TempDir Path folder;
  private final StringWriter err = new StringWriter();

  @BeforeEach
  void writeFiles() throws IOException {
    var random = new Random(3);
    var trace = new StringBuilder("arrival_s,duration_s\n");
    for (int second = 0;
        second < 3600;
        second += 1 + random.nextInt(second % 1200 < 400 ? 10 : 90)) {
      trace.append(second).append(',').append(4 + random.nextInt(12)).append('\n');
    }
    Files.writeString(folder.resolve("art.csv"), trace);
    Files.writeString(folder.resolve("app.toml"), HEAD + "[scaling]\nmax_runners = 20\n");
  }

  @Test
  void thePastedSettingsSimulateAsTuneSaid() throws IOException {
    JsonNode tuning =
        json("tune @/app.toml --trace @/art.csv --max-wait 3s --percentile 90 --json");

    for (String choice : new String[] {"cheapest", "objective"}) {
      Files.writeString(
          folder.resolve("pasted.toml"), HEAD + tuning.at("/" + choice + "/toml").asText());
      JsonNode later =
          json(
              "simulate @/pasted.toml --trace @/art.csv --late-after 3s --json --warm-up "
                  + tuning.get("split_seconds").asInt()
                  + "s");
      assertThat(later.get("late_fraction").asDouble())
          .isCloseTo(tuning.at("/" + choice + "/later/late_fraction").asDouble(), within(1e-4));
    }
    assertThat(err.toString()).doesNotContain("no effect");
    assertThat(tuning.at("/cheapest/earlier/late_fraction").asDouble()).isLessThanOrEqualTo(0.1);
  }

  @Test
  void tunePrintsTheFrontierAndWritesAPage() {
    String text = succeed("tune @/app.toml --trace @/art.csv --html @/tune.html");

    assertThat(text)
        .startsWith("art: 95% of requests should start within 5s")
        .contains("\ncheapest ", "\nobjective ", "[scaling]\n", "max_wait = \"5s\"");
    assertThat(folder.resolve("tune.html"))
        .content()
        .contains("Cost against late requests", "objective policy");
  }

  @Test
  void tuneSaysWhenTheMaximumIsTooLow() {
    assertThat(succeed("tune @/app.toml --trace @/art.csv --set max_runners=1"))
        .contains("No settings met the objective with max_runners = 1");
  }

  @Test
  void benchTunesEveryRivalToTheObjective() throws IOException {
    Files.writeString(
        folder.resolve("yardstick.csv"),
        "trace,slots,cold_start_s,max_wait_s,percentile,best_runner_seconds\nart,1,20,3,90,5000\n");

    JsonNode row = json("bench policy --traces @ --json").at("/rows/0");

    for (String rival : new String[] {"fixed", "fal", "kpa"}) {
      assertThat(row.at("/" + rival + "/late_fraction").asDouble(1)).isLessThanOrEqualTo(0.1);
    }
    assertThat(row.at("/fal/runner_seconds").asDouble())
        .isPositive()
        .isLessThanOrEqualTo(row.at("/fixed/runner_seconds").asDouble());
    assertThat(row.get("vs_yardstick").asDouble())
        .isEqualTo(row.get("runner_seconds").asDouble() / 5000);
    assertThat(succeed("bench policy --traces @ --skip-rivals --slots 2"))
        .contains("90% in 3s")
        .doesNotContain("yardstick");
  }

  @Test
  void benchNeedsNoYardstick() {
    assertThat(succeed("bench policy --traces @ --skip-rivals"))
        .contains("\nart ", "95% in 5s", "of 1 row.");
  }

  @ParameterizedTest
  @CsvSource({
    "tune @/app.toml --trace @/art.csv --percentile 100, it must be from 1 to 99.999",
    "tune @/app.toml --trace @/art.csv --split 99, it must be from 10 to 90",
    "tune @/app.toml --trace @/art.csv --cold-start 1h, startup_timeout",
    "tune @/app.toml --trace @/art.csv --set max_runners=0, no request can start",
    "tune @/app.toml --trace @/art.csv --html @/no/page.html, there is no directory",
    "bench policy --traces @/art.csv, is not a folder",
    "bench policy --traces @ --only chat, but the traces are art"
  })
  void badInputIsRefusedWithItsCause(String command, String cause) {
    assertThat(run(command, new StringWriter())).isEqualTo(1);
    assertThat(err.toString()).contains(cause).doesNotContain("Exception");
  }

  private JsonNode json(String command) throws IOException {
    return new ObjectMapper().readTree(succeed(command));
  }

  private String succeed(String command) {
    var out = new StringWriter();
    assertThat(run(command, out)).as(err::toString).isZero();
    return out.toString();
  }

  /** The sign @ stands for the test's folder. */
  private int run(String command, StringWriter out) {
    String[] words =
        Arrays.stream(command.split(" "))
            .map(word -> word.replace("@", folder.toString()))
            .toArray(String[]::new);
    return Stoker.run(new PrintWriter(out), new PrintWriter(err), words);
  }
}
