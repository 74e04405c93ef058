package dev.stoker.cli.gateway;

import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.harness.Http;
import java.net.URI;
import org.junit.jupiter.api.Test;

/** The vendors' routes that no published client covers. */
abstract class VendorCases {
  private final Installation stoker = GatewayIT.stoker;
  private final Http http = stoker.http();

  @Test
  void pipecatSessionHoldsItsRunnerUntilItIsStopped() {
    var started =
        http.post("/v1/public/bot/start", "{\"body\": {\"test\": \"gate=never&tag=session\"}}");
    String session = json(started.body()).get("sessionId").asText();
    stoker.awaitServer("begin", "session");
    assertThat(http.post("/v1/public/bot/start", "").statusCode()).isEqualTo(429);

    assertThat(http.send("DELETE", "/v1/agents/bot/sessions/" + session, "").statusCode())
        .isEqualTo(200);

    stoker.awaitServer("disconnected", "session");
    var next =
        eventually("room for a session")
            .until(
                () -> http.post("/v1/public/bot/start", "{\"other\": 1, \"body\": {\"room\": 7}}"),
                r -> r.statusCode() == 200);
    var answer =
        http.get(
            "/v1/apps/bot/requests/" + json(next.body()).get("sessionId").asText() + "/response");
    assertThat(answer.body()).isEqualTo("{\"room\": 7}");
    assertThat(answer.headers().firstValue("x-echo-target")).hasValue("/bot");
  }

  @Test
  void cerebriumCallWrapsItsResult() {
    JsonNode run = json(http.post("/v4/p-1/echo/predict", "{\"n\": 1}").body());

    assertThat(run.get("result")).isEqualTo(json("{\"n\": 1}"));
    assertThat(run.get("run_time_ms").isNumber()).isTrue();
    assertThat(
            http.get("/v1/apps/echo/requests/" + run.get("run_id").asText() + "/response")
                .headers()
                .firstValue("x-echo-target"))
        .hasValue("/predict");
    assertThat(json(http.post("/v4/p-1/echo/predict?chunks=2", "").body()).get("result").asText())
        .isEqualTo("chunk 1\nchunk 2\n");
    assertThat(http.post("/v4/p-1/echo/predict?chunks=1&sse", "").body())
        .isEqualTo("data: chunk 1\n\n");
  }

  @Test
  void cerebriumAsyncCallIsQueued() {
    var accepted = http.post("/v4/p-1/echo/predict?async=true&x=1", "{}");

    assertThat(accepted.statusCode()).isEqualTo(202);
    var answer =
        http.get(
            "/v1/apps/echo/requests/" + json(accepted.body()).get("run_id").asText() + "/response");
    assertThat(answer.headers().firstValue("x-echo-target")).hasValue("/predict?x=1");
  }

  @Test
  void falRoutesWorkWithoutTheProxyHeader() {
    JsonNode queued = json(http.post("/fal/me/echo/upscale", "{\"n\": 1}").body());
    String status = URI.create(queued.get("status_url").asText()).getPath();

    assertThat(queued.get("status_url").asText()).isEqualTo(http.uri(status).toString());
    assertThat(http.get(status + "/stream").body()).contains("\"status\":\"COMPLETED\"");
    assertThat(http.get(URI.create(queued.get("response_url").asText()).getPath()).body())
        .isEqualTo("{\"n\": 1}");
    assertThat(http.post("/fal/run/me/echo/upscale", "").headers().firstValue("x-echo-target"))
        .hasValue("/upscale");
  }
}
