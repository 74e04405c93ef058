package dev.stoker.cli.roles;

import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.avro.RequestStatus;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A broker, a controller, a gateway, a provisioner and the runners, each a process of its own. */
class SeparateRolesIT {
  @RegisterExtension static final Product product = new Product(SeparateRolesIT.class);

  @Test
  void aBurstScalesFromZeroAndBackAndEveryRequestIsAccountedFor() {
    product.broker(Map.of());
    // Before the controller, so they must wait for their topics.
    Role gateway = product.role("gateway");
    Role provisioner = product.role("provisioner");
    Role controller = product.role("controller", "--partitions=2");
    List.of(controller, gateway, provisioner).forEach(Role::awaitHealthy);
    product.succeed("deploy", EchoApp.file(product, 1));
    assertThat(provisioner.process().descendants()).isEmpty();

    List<String> expected = new ArrayList<>();
    for (int i = 0; i < 30; i++) {
      var answer = gateway.http().post("/v1/apps/echo/submit?sleep=50", "request " + i);
      assertThat(answer.statusCode()).isEqualTo(202);
      expected.add(json(answer.body()).get("request_id").asText() + " COMPLETED request " + i);
    }
    assertThat(gateway.http().post(EchoApp.RUN, "last").body()).isEqualTo("last");

    try (AppViews views = AppViews.follow(product.cluster(), view -> {})) {
      eventually("zero runners")
          .until(
              () ->
                  views
                      .get("echo")
                      .filter(
                          view ->
                              view.getTotals().getCompleted() == 31 && view.getRunners().isEmpty())
                      .isPresent());
    }
    assertThat(provisioner.process().descendants()).isEmpty();
    assertThat(outcomes()).hasSize(31).containsAll(expected);
    assertThat(
            product
                .succeed("decisions", "echo", "--json")
                .lines()
                .map(line -> json(line).get("to"))
                .map(JsonNode::asInt))
        .startsWith(1, 2)
        .endsWith(0);
    assertThat(controller.http().get("/metrics").body())
        .contains(
            "stoker_controller_partitions 2",
            "stoker_controller_lag_records{topic=\"events\"}",
            "stoker_controller_engine_failures_total 0");
  }

  private static List<String> outcomes() {
    List<String> outcomes = new ArrayList<>();
    try (var results = Tail.of(product.cluster(), Topic.RESULTS).open()) {
      results.readToEnd(
          entry -> {
            var result = entry.value();
            if (result.getStatus() != RequestStatus.QUEUED
                && result.getStatus() != RequestStatus.RUNNING) {
              Object detail =
                  result.getResponse() == null
                      ? result.getFailure()
                      : StandardCharsets.UTF_8.decode(result.getResponse().getBody());
              outcomes.add(result.getRequestId() + " " + result.getStatus() + " " + detail);
            }
          });
    }
    return outcomes;
  }
}
