package dev.stoker.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DemoIT {
  @RegisterExtension static final Product product = new Product(DemoIT.class);

  @Test
  void playsATraceFromZeroAndBackAndAccountsForEveryRequest() {
    product.file(
        "trace.csv", "arrival_s,duration_s\n" + "100,2\n110,3\n120,1\n".repeat(10) + "900,1\n");

    Product.Outcome demo =
        product.run(
            "demo",
            "--trace=trace.csv",
            "--speed=10",
            "--for=5s",
            "--set=keep_alive=1",
            "--set=max_runners=2",
            "--port=0",
            "--kafka-port=" + product.kafkaPort(),
            "--json");

    assertThat(demo.status()).as(demo.err()).isZero();
    JsonNode summary = Http.json(demo.out());
    assertThat(summary.get("requests").asInt()).isEqualTo(30);
    assertThat(summary.get("completed").asInt()).isEqualTo(30);
    assertThat(summary.get("peak_runners").asInt()).isEqualTo(2);
    assertThat(summary.get("final_runners").asInt()).isZero();
    assertThat(demo.err())
        .contains("Dashboard: http://127.0.0.1:", "demo  0 -> 1 runner", " -> 0 runners");
  }
}
