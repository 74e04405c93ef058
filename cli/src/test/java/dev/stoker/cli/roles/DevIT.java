package dev.stoker.cli.roles;

import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Outcome;
import dev.stoker.cli.harness.Product.Role;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DevIT {
  @RegisterExtension static final Product product = new Product(DevIT.class);

  @Test
  void itSurvivesAKillAndLeavesNoProcessWhenStopped() {
    Role dev = product.dev(EchoApp.file(product, 600));
    assertThat(dev.http().post(EchoApp.RUN, "before").body()).isEqualTo("before");
    assertRefused(
        "Address already in use", "--port=" + dev.http().port(), "--kafka-port=0", "--data=other");
    assertRefused(
        "choose another --kafka-port",
        "--port=0",
        "--kafka-port=" + product.kafkaPort(),
        "--data=other");
    assertRefused("in use by another Stoker", "--port=0", "--kafka-port=0");
    String id =
        json(dev.http().post("/v1/apps/echo/submit?sleep=500", "acknowledged").body())
            .get("request_id")
            .asText();

    dev.process().kill();
    dev.process().restart();
    dev.awaitHealthy();

    eventually("the outcome")
        .untilAsserted(
            () ->
                assertThat(dev.http().get("/v1/apps/echo/requests/" + id).body())
                    .contains("\"completed\"", "acknowledged"));
    assertThat(dev.process().descendants()).isNotEmpty();
    dev.process().stop();
    assertThat(dev.process().descendants()).isEmpty();
    assertThat(dev.process().err()).doesNotContain("Exception", "ERROR");
  }

  private static void assertRefused(String cause, String... options) {
    String[] args = new String[options.length + 1];
    args[0] = "dev";
    System.arraycopy(options, 0, args, 1, options.length);
    Outcome outcome = product.run(args);

    assertThat(outcome.status()).isEqualTo(1);
    assertThat(outcome.err()).hasLineCount(1).contains(cause);
  }
}
