package dev.stoker.cli.runners;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.avro.AppView;
import dev.stoker.cli.Stoker;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.cli.testserver.TestServer;
import dev.stoker.kafka.AppViews;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** One test's app on a running product. Closing deletes it, which frees the machine. */
record LiveApp(Product product, Http http, AppViews views, String name) implements AutoCloseable {
  Journal journal() {
    return new Journal(product.directory().resolve(name));
  }

  /** Deploys the test server with these flags, under these lines of {@code [scaling]}. */
  LiveApp deploy(String scaling, String... serverFlags) {
    List<String> flags = new ArrayList<>(List.of(serverFlags));
    flags.add("--journal=" + journal().directory());
    String toml =
        "name = '%s'\n[runner]\ncommand = %s\n[scaling]\n%s\n"
            .formatted(name, TestServer.toml(flags.toArray(String[]::new)), scaling);
    stoker("deploy", product.file(name + ".toml", toml).toString());
    return this;
  }

  /** Runs a command that must succeed, in this JVM to spare the start of another. */
  String stoker(String... args) {
    Product.Outcome outcome = tryStoker(args);
    assertThat(outcome.status()).as(outcome.err()).isZero();
    return outcome.out();
  }

  Product.Outcome tryStoker(String... args) {
    var out = new StringWriter();
    var err = new StringWriter();
    List<String> line = new ArrayList<>(List.of(args));
    line.add("--bootstrap=" + product.cluster().bootstrap());
    int status =
        Stoker.run(new PrintWriter(out), new PrintWriter(err), line.toArray(String[]::new));
    return new Product.Outcome(status, out.toString(), err.toString());
  }

  HttpResponse<String> run(String path, String body) {
    return http.post("/v1/apps/" + name + "/run" + path, body);
  }

  /** Queues a request, and gives the path of its status. */
  String submit(String options) {
    HttpResponse<String> accepted = http.post("/v1/apps/" + name + "/submit?" + options, "{}");
    assertThat(accepted.statusCode()).as(accepted.body()).isEqualTo(202);
    return accepted.headers().firstValue("location").orElseThrow();
  }

  JsonNode awaitEnd(String request) {
    return eventually("the end of " + request)
        .until(() -> Http.json(http.get(request).body()), status -> status.has("finished_at"));
  }

  Journal.Entry awaitJournal(String what, String detail) {
    return eventually(what + " " + detail + " in " + name)
        .until(() -> journal().entries(what, detail), found -> !found.isEmpty())
        .get(0);
  }

  AppView awaitView(String what, Predicate<AppView> test) {
    Optional<AppView> found =
        eventually(what + " of " + name)
            .until(() -> views.get(name), view -> view.filter(test).isPresent());
    return found.orElseThrow();
  }

  @Override
  public void close() {
    stoker("delete", name);
  }
}
