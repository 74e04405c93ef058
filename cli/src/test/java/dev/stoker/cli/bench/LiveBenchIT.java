package dev.stoker.cli.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** That the benchmarks' shared parts work. How fast they are is not a test's business. */
class LiveBenchIT {
  @RegisterExtension static final Product product = new Product(LiveBenchIT.class);

  @Test
  void dispatchTimesEveryRequestOfBothSides() {
    JsonNode figures = Http.json(product.succeed("bench", "dispatch", "--quick", "--json"));

    assertThat(figures.get("samples").asInt()).isEqualTo(1_200);
    for (String side : new String[] {"stoker", "relay"}) {
      assertThat(figures.get(side + "_p50_ms").asDouble())
          .isPositive()
          .isLessThanOrEqualTo(figures.get(side + "_p99_ms").asDouble());
    }
  }
}
