package dev.stoker.cli.insight;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.avro.AppView;
import dev.stoker.cli.Stoker;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Outcome;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.cli.testserver.TestServer;
import dev.stoker.kafka.AppViews;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** A broker and each role as a process of its own, with keys and a single partition. */
final class Installation implements AutoCloseable {
  static final String CALLER_KEY = "caller-0123456789abcdef";
  static final String OTHER_APPS_KEY = "other-0123456789abcdef";
  static final String ADMIN_KEY = "admin-0123456789abcdef";

  final Role controller;
  final Role gateway;
  final Role provisioner;
  private final Product product;
  private final AppViews views;

  Installation(Product product) {
    this.product = product;
    product.broker(Map.of());
    controller = product.role("controller", "--partitions=1", "--snapshot-interval=3s");
    product.file("keys", CALLER_KEY + "\n" + OTHER_APPS_KEY + " other\n");
    product.file("admin-keys", ADMIN_KEY + "\n");
    gateway = product.role("gateway", "--keys=keys", "--admin-keys=admin-keys");
    provisioner = product.role("provisioner", "--id=local", "--state=provisioner");
    List.of(controller, gateway, provisioner).forEach(Role::awaitHealthy);
    views = AppViews.follow(product.cluster(), view -> {});
  }

  void deploy(String app, String token, String scaling) {
    String toml =
        """
        name = "%s"
        [runner]
        command = %s
        env = { TOKEN = "%s" }
        [scaling]
        %s
        """
            .formatted(
                app,
                TestServer.toml("--journal=" + product.directory().resolve("journal")),
                token,
                scaling);
    succeed("deploy", product.file(app + ".toml", toml).toString());
  }

  /** Queues a request with the test server's options, and returns its id. */
  String submit(String app, String options) {
    var answer =
        gateway
            .http()
            .post("/v1/apps/" + app + "/submit?" + options, "private-body", bearer(CALLER_KEY));
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(202);
    return Http.json(answer.body()).path("request_id").asText();
  }

  static String[] bearer(String key) {
    return new String[] {"Authorization", "Bearer " + key};
  }

  AppView await(String app, String what, Predicate<AppView> test) {
    return eventually(what)
        .until(() -> views.get(app).filter(test), found -> found.isPresent())
        .orElseThrow();
  }

  AppView awaitRest(String app, long completed) {
    return await(
        app,
        app + " at rest",
        view -> view.getTotals().getCompleted() >= completed && view.getRunners().isEmpty());
  }

  /** Runs a command in this JVM, which spares the start of another. */
  Outcome run(String... args) {
    List<String> all = new ArrayList<>(List.of(args));
    if (!args[0].equals("simulate")) {
      all.add("--bootstrap=" + product.cluster().bootstrap());
    }
    var out = new StringWriter();
    var err = new StringWriter();
    int status = Stoker.run(new PrintWriter(out), new PrintWriter(err), all.toArray(String[]::new));
    return new Outcome(status, out.toString(), err.toString());
  }

  String succeed(String... args) {
    Outcome outcome = run(args);
    assertThat(outcome.status()).as(outcome.toString()).isZero();
    return outcome.out();
  }

  JsonNode json(String... args) {
    List<String> all = new ArrayList<>(List.of(args));
    all.add("--json");
    return Http.json(succeed(all.toArray(String[]::new)));
  }

  @Override
  public void close() {
    // Runners outlive their provisioner, and are found as its descendants.
    provisioner.process().descendants().forEach(ProcessHandle::destroyForcibly);
    views.close();
  }
}
