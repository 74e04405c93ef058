package dev.stoker.cli.gateway;

import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.cli.testserver.TestServer;
import java.net.http.HttpResponse;
import java.util.Map;

/** The roles as separate processes, with one open gateway and one that has keys and webhooks. */
final class Installation {
  static final String KEY = "caller-key-0123456789abcdef";
  static final String ECHO_KEY = "echo-only-key-0123456789abcdef";
  static final String ADMIN_KEY = "admin-key-0123456789abcdef";
  static final String KEY_FILE = KEY + "\n" + ECHO_KEY + "  echo  # the web team\n";
  static final String WEBHOOK_SECRET = "c2lnbnMgdGhlIHRlc3RzJyB3ZWJob29rcw==";
  static final String ORIGIN = "https://studio.test";

  /** A small heap, so that holding whole bodies would show. */
  private static final String HEAP = "192m";

  final Product product;
  final Journal journal;
  final int receiverPort = Product.freePort();
  final Child broker;
  final Role controller;
  final Role open;
  final Role guarded;

  Installation(Product product) {
    this.product = product;
    journal = new Journal(product.directory().resolve("journal"));
    broker = product.broker(Map.of("group.initial.rebalance.delay.ms", "0"));
    controller = product.role("controller");
    Role provisioner = product.role("provisioner", "--id=here", "--state=provisioner");
    limitHeap(HEAP);
    open = product.role("gateway", "--allow-origin=" + ORIGIN);
    guarded =
        product.role(
            "gateway",
            "--state=guarded",
            "--keys=" + product.file("keys.txt", KEY_FILE),
            "--admin-keys=" + product.file("admin.txt", ADMIN_KEY),
            "--webhook-host=127.0.0.1:" + receiverPort,
            "--webhook-secret=" + product.file("webhook.txt", "whsec_" + WEBHOOK_SECRET));
    controller.awaitHealthy();
    provisioner.awaitHealthy();
    product.succeed(
        "deploy",
        app("echo", "fal", "min_runners = 1\nmax_runners = 1\nslots = 16"),
        app("single", "fal", "min_runners = 1\nmax_runners = 1\nslots = 1\nmax_queue = 3"),
        app("llm", "fireworks", ""),
        app("bot", "pipecat", "max_runners = 1"),
        app("crowd", "fal", "max_runners = 1\nslots = 50", "--start-gate=crowd"));
    open.awaitHealthy();
    guarded.awaitHealthy();
    assertThat(http().post("/v1/apps/echo/run", "").statusCode()).isEqualTo(200);
    awaitIdle("single");
  }

  Http http() {
    return open.http();
  }

  /** One more open gateway, which the test must stop. */
  Role extraGateway(String heap, String... flags) {
    limitHeap(heap);
    Role gateway = product.role("gateway", flags);
    limitHeap(HEAP);
    return gateway.awaitHealthy();
  }

  static String[] bearer(String key) {
    return new String[] {"Authorization", "Bearer " + key};
  }

  static String errorCode(HttpResponse<String> response) {
    return response.statusCode() + " " + json(response.body()).at("/error/code").asText();
  }

  /** Submits through the open gateway, and gives the path of the request. */
  String submit(String path, String body, String... headers) {
    HttpResponse<String> accepted = http().post(path, body, headers);
    assertThat(accepted.statusCode()).as(accepted.body()).isEqualTo(202);
    return accepted.headers().firstValue("Location").orElseThrow();
  }

  JsonNode awaitStatus(String request, String status) {
    return eventually(request + " " + status)
        .until(
            () -> json(http().get(request).body()), r -> r.path("status").asText().equals(status));
  }

  void awaitServer(String what, String tag) {
    eventually(what + " " + tag).until(() -> !journal.entries(what, tag).isEmpty());
  }

  /** Returns once whatever earlier tests left in the app's queue has run. */
  void awaitIdle(String app) {
    eventually(app + " to be idle")
        .until(
            () ->
                http().post("/v1/apps/" + app + "/run", "", "X-Stoker-Priority", "low").statusCode()
                    == 200);
  }

  private void limitHeap(String size) {
    product.setEnv("STOKER_JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Xmx" + size);
  }

  private String app(String name, String profile, String scaling, String... flags) {
    String journalFlag = "--journal=" + journal.directory();
    String command =
        flags.length == 0 ? TestServer.toml(journalFlag) : TestServer.toml(journalFlag, flags[0]);
    String toml =
        """
        name = "%s"
        profile = "%s"
        [runner]
        command = %s
        env = { MODEL_TOKEN = "not-for-callers" }
        [scaling]
        %s
        """
            .formatted(name, profile, command, scaling);
    return product.file(name + ".toml", toml).toString();
  }
}
