package dev.stoker.cli.gateway;

import static dev.stoker.cli.gateway.Installation.KEY;
import static dev.stoker.cli.harness.Http.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Product;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Published clients, unchanged. */
abstract class ClientCases {
  private static final Path CLIENTS = Product.ROOT.resolve("cli/src/test/clients");

  private final Installation stoker = GatewayIT.stoker;

  @Test
  void falClient() {
    runScript("fal.js");
  }

  @Test
  void openAiClient() {
    runScript("openai.js");
  }

  @Test
  void kafkaJsWithConfluentsRegistryClient() {
    runScript("kafka.js");
  }

  @Test
  void kcatProducesPlainJson() {
    require(isInstalled("kcat"), "kcat is not installed");
    Path record =
        stoker.product.file(
            "request.json", "{\"app\": \"echo\", \"id\": \"from kcat/1\", \"body\": {\"n\": 1}}");
    String broker = "127.0.0.1:" + stoker.product.kafkaPort();

    Child kcat =
        stoker.product.program(
            "kcat",
            List.of("kcat", "-P", "-b", broker, "-t", "stoker.requests", record.toString()));

    assertThat(kcat.awaitExit()).as(kcat.err()).isZero();
    JsonNode request = stoker.awaitStatus("/v1/apps/echo/requests/from%20kcat%2F1", "completed");
    assertThat(request.get("result")).isEqualTo(json("{\"n\": 1}"));
  }

  private void runScript(String script) {
    require(isInstalled("node"), "Node.js is not installed");
    require(
        Files.isDirectory(CLIENTS.resolve("node_modules")), "run 'npm ci' in cli/src/test/clients");
    Child node =
        stoker.product.program(
            script,
            List.of(
                "node",
                CLIENTS.resolve(script).toString(),
                Integer.toString(stoker.guarded.http().port()),
                Integer.toString(stoker.product.kafkaPort()),
                stoker.journal.directory().toString(),
                KEY));

    assertThat(node.awaitExit()).as(node.out() + node.err()).isZero();
    assertThat(node.out()).containsPattern("pass [1-9]").contains("fail 0", "cancelled 0");
  }

  private static boolean isInstalled(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
        .anyMatch(directory -> Files.isExecutable(Path.of(directory, program)));
  }

  private static void require(boolean present, String otherwise) {
    if (!present) {
      assertThat(System.getenv("CI"))
          .as("CI may not skip a client: " + otherwise)
          .isNotEqualTo("true");
      System.err.println("Skipping a test with a published client: " + otherwise);
      abort(otherwise);
    }
  }
}
