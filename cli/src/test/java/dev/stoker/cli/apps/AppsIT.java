package dev.stoker.cli.apps;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.cli.testserver.TestServer;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The operator's commands, and each vendor's own behaviour, on a real broker and real runners. */
class AppsIT {
  @RegisterExtension static final Product product = new Product(AppsIT.class);

  private static Http gateway;

  @BeforeAll
  static void start() {
    gateway = product.dev().http();
  }

  @Test
  void valuesFromScaleOutliveADeployUntilTheyAreReset() {
    Path file = app("kept", "fal", "max_concurrency = 3");
    assertThat(stoker("deploy", file).text()).isEqualTo("kept: created, revision 1\n");

    assertThat(
            stoker("scale", "kept", "--max-agents", 6, "--scale-up-window=15s", "keep_alive=5m")
                .text())
        .startsWith("kept: max_runners 3 -> 6, up_window 0s -> 15s, keep_alive 1m -> 5m\n");
    assertThat(stoker("deploy", file).text())
        .contains("nothing restarts", "max_runners = 6 (the file says 3)");
    assertThat(stoker("scale", "kept").text()).containsPattern("max_runners +6 +stoker scale");

    assertThat(stoker("deploy", file, "--reset-scale", "--json").json().get("kept")).isEmpty();
    assertThat(status("kept").at("/config/scaling/max_runners").asInt()).isEqualTo(3);
  }

  @Test
  void refusedChangesLeaveTheAppUntouched() {
    stoker("deploy", app("steady", "fal", "max_concurrency = 4")).text();
    stoker("scale", "steady", "--max-concurrency", 2).text();
    JsonNode before = status("steady").get("config");

    assertThat(stoker("scale", "steady", "--min-concurrency", 3).refusal())
        .contains("--min-concurrency is 3 but max_concurrency is 2");
    assertThat(stoker("scale", "steady", "--machine-type", "H100").refusal())
        .contains("needs a new revision");
    assertThat(stoker("deploy", app("steady", "fal", "keep_alive = -1")).refusal())
        .contains("steady.toml:6: keep_alive is -1");
    // Only the engine can see this conflict: the file is sound, but the scaled maximum wins.
    assertThat(stoker("deploy", app("steady", "fal", "min_runners = 3\nmax_runners = 4")).refusal())
        .contains("steady is unchanged", "--reset-scale");
    assertThat(stoker("rollback", "steady").refusal()).contains("no earlier revision");
    assertThat(stoker("status", "stedy").refusal())
        .startsWith("stoker: no app is named stedy; there are: ")
        .contains("steady");

    assertThat(status("steady").get("config")).isEqualTo(before);
  }

  @Test
  void appIsRestartedRolledBackAndDeleted() {
    Path file = app("cycle", "fal", "min_concurrency = 1");
    stoker("deploy", file).text();
    Child follower = product.start("decisions", "cycle", "--follow");
    assertThat(gateway.post("/v1/apps/cycle/run", "hello").body()).isEqualTo("hello");

    assertThat(stoker("deploy", file, "--restart", "--wait", "2m").text())
        .isEqualTo("cycle: now at revision 2\n");
    assertThat(stoker("rollback", "cycle", "--wait", "2m").text())
        .isEqualTo("cycle: back from revision 2 to revision 1\n");
    assertThat(stoker("status", "cycle").text()).containsPattern("cycle-3 +1 +ready");
    assertThat(stoker("delete", "cycle", "--wait", "2m").text()).isEqualTo("cycle: deleted\n");

    follower.awaitOutput("1 -> 0 runners");
    assertThat(follower.out().lines().findFirst().orElseThrow())
        .matches(".*\\d\\d:\\d\\d:\\d\\d  cycle  0 -> 1 runner .*");
    assertThat(stoker("decisions", "cycle", "--last", 1, "--json").json().get("rule").asText())
        .isEqualTo("DELETED");
    assertThat(stoker("status").text()).doesNotContain("cycle");
    follower.stop();
  }

  @Test
  void statusShowsWhyAStartFailed() {
    String toml =
        "name = 'broken'\n[runner]\ncommand = ['sh', '-c', 'echo no weights found; exit 3']\n[scaling]\nmin_runners = 1";
    stoker("deploy", product.file("broken.toml", toml)).text();

    eventually("the failure")
        .untilAsserted(
            () ->
                assertThat(stoker("status", "broken").text())
                    .contains("Obstacle", "failed to start", "code 3", "| no weights found"));
    stoker("delete", "broken").text();
  }

  @Test
  void cerebriumFileScalesOnMeasuredCpuAndCutsOffWith504() {
    String toml =
        """
        [cerebrium.deployment]
        name = "burner"
        [cerebrium.hardware]
        compute = "CPU"
        cpu = 0.1
        [cerebrium.scaling]
        min_replicas = 1
        max_replicas = 2
        evaluation_interval_seconds = 6
        scaling_metric = "cpu_utilization"
        scaling_target = 80
        [cerebrium.runtime.custom]
        entrypoint = %s
        """
            .formatted(TestServer.toml());
    stoker("deploy", product.file("cerebrium.toml", toml)).text();

    eventually("a second runner for the CPU load")
        .until(
            () ->
                gateway.post("/v1/apps/burner/run", "", "x-test", "burn=500").statusCode() == 200
                    && status("burner").get("wanted").asInt() == 2);
    assertThat(firstSignal("burner", 2).get("metric").asText()).isEqualTo("CPU_UTILIZATION");

    stoker("scale", "burner", "--response-grace-period", 1).text();
    assertThat(gateway.post("/v1/apps/burner/run", "", "x-test", "sleep=600000").statusCode())
        .isEqualTo(504);
    stoker("delete", "burner").text();
  }

  @Test
  void fireworksRefusesAtZeroAndScalesOnStreamedTokens() {
    stoker(
            "deploy",
            app(
                "llm",
                "fireworks",
                "max_replica_count = 2\nscale_up_window = 0\nload_targets = 'tokens_generated_per_second=2'"))
        .text();
    String chat = "{\"model\":\"llm\",\"stream\":true,\"test\":\"tokens=100\"}";

    HttpResponse<String> cold = gateway.post("/v1/chat/completions", chat);
    assertThat(cold.statusCode()).isEqualTo(503);
    assertThat(cold.body()).contains("DEPLOYMENT_SCALING_UP");
    eventually("the runner that the refusal started")
        .until(() -> gateway.post("/v1/chat/completions", chat).statusCode() == 200);

    eventually("a second runner for the tokens")
        .until(() -> status("llm").get("wanted").asInt() == 2);
    assertThat(firstSignal("llm", 2).get("metric").asText()).isEqualTo("TOKENS_PER_SECOND");
    stoker("delete", "llm").text();
  }

  @Test
  void pipecatFileRefusesASessionAtCapacityAndSplitsUsage() {
    var journal = new Journal(product.directory().resolve("bot-journal"));
    Path file =
        product.file(
            "pcc-deploy.toml",
            "agent_name = 'bot'\nimage = 'acme/bot:1'\n[scaling]\nmin_agents = 1\nmax_agents = 1");
    List<String> server = TestServer.command("--journal=" + journal.directory());
    stoker("deploy", file, "--command", "'" + String.join("' '", server) + "'").text();
    String session = "{\"body\":{\"test\":\"gate=hang-up\"}}";

    assertThat(gateway.post("/v1/public/bot/start", session).statusCode()).isEqualTo(200);
    assertThat(gateway.post("/v1/public/bot/start", session).statusCode()).isEqualTo(429);
    eventually("the session to begin").until(() -> status("bot").at("/load/running").asInt() == 1);
    journal.open("hang-up");

    eventually("active and reserved time")
        .until(
            () -> status("bot"),
            view ->
                view.at("/usage/active_millis").asLong() > 0
                    && view.at("/usage/reserved_millis").asLong() > 0
                    && view.at("/totals/completed").asInt() == 1);
    assertThat(gateway.post("/v1/public/bot/start", session).statusCode()).isEqualTo(200);
    stoker("delete", "bot").text();
  }

  private static JsonNode firstSignal(String app, int to) {
    return stoker("decisions", app, "--json")
        .text()
        .lines()
        .map(Http::json)
        .filter(decision -> decision.get("to").asInt() == to)
        .findFirst()
        .orElseThrow()
        .at("/workings/signals/0");
  }

  private static Path app(String name, String profile, String scaling) {
    return product.file(
        name + ".toml",
        "name = '%s'\nprofile = '%s'\n[runner]\ncommand = %s\n[scaling]\n%s"
            .formatted(name, profile, TestServer.toml(), scaling));
  }

  private static JsonNode status(String app) {
    return stoker("status", app, "--json").json();
  }

  private static Cli stoker(Object... args) {
    return Cli.run(
        Stream.concat(Arrays.stream(args), Stream.of("--bootstrap", product.cluster().bootstrap()))
            .toArray());
  }
}
