package dev.stoker.cli.gateway;

import static dev.stoker.cli.gateway.Installation.KEY;
import static dev.stoker.cli.gateway.Installation.errorCode;
import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product.Role;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Stoker's own routes. */
abstract class RequestCases {
  private final Installation stoker = GatewayIT.stoker;
  private final Http http = stoker.http();

  @Test
  void runGivesTheServersOwnStatusHeadersAndBody() {
    var answer =
        http.send(
            "PUT",
            "/v1/apps/echo/run/a%20b/c?status=418&x=%2F",
            "tea",
            "Content-Type",
            "text/x-tea");

    assertThat(answer.statusCode()).isEqualTo(418);
    assertThat(answer.body()).isEqualTo("tea");
    assertThat(answer.headers().firstValue("Content-Type")).hasValue("text/x-tea");
    assertThat(answer.headers().firstValue("x-echo-method")).hasValue("PUT");
    assertThat(answer.headers().firstValue("x-echo-target")).hasValue("/a%20b/c?status=418&x=%2F");
  }

  @Test
  void answersWithoutABodyLeaveTheConnectionUsable() {
    assertThat(http.post("/v1/apps/echo/run?status=204", "").statusCode()).isEqualTo(204);
    assertThat(http.send("HEAD", "/v1/apps/echo/run", "").statusCode()).isEqualTo(200);
    assertThat(http.get("/v1/apps/echo/run/headers").statusCode()).isEqualTo(200);
  }

  @Test
  void submittedRequestCanBeFollowedToItsResult() {
    String request = stoker.submit("/v1/apps/echo/submit?gate=followed", "{\"n\": 1.10}");
    assertThat(stoker.awaitStatus(request, "running").get("runner").asText()).startsWith("echo-");

    stoker.journal.open("followed");

    assertThat(http.get(request + "/response").body()).isEqualTo("{\"n\": 1.10}");
    assertThat(http.get(request).body())
        .contains("\"status\":\"completed\"", "\"status_code\":200", "\"result\":{\"n\": 1.10}");
    assertThat(errorCode(http.post(request + "/cancel", ""))).isEqualTo("409 already_finished");
  }

  @Test
  void fullQueueRefusesAndTheSameKeyWorksOnceThereIsRoom() {
    stoker.awaitIdle("single");
    stoker.submit("/v1/apps/single/submit?gate=full", "");
    String first = stoker.submit("/v1/apps/single/submit?tag=withdrawn", "");
    stoker.submit("/v1/apps/single/submit", "");
    String third = stoker.submit("/v1/apps/single/submit", "");
    String[] key = {"Idempotency-Key", "refused at first"};
    assertThat(errorCode(http.post("/v1/apps/single/submit", "", key))).isEqualTo("429 queue_full");
    assertThat(errorCode(http.post("/v1/apps/single/run", ""))).isEqualTo("429 queue_full");
    assertThat(json(http.get(third).body()).get("queue_position").asInt()).isEqualTo(2);

    assertThat(http.post(first + "/cancel", "").statusCode()).isEqualTo(202);

    stoker.awaitStatus(first, "cancelled");
    assertThat(json(http.get(third).body()).get("queue_position").asInt()).isEqualTo(1);
    String admitted = stoker.submit("/v1/apps/single/submit", "", key);
    stoker.journal.open("full");
    stoker.awaitStatus(admitted, "completed");
    assertThat(stoker.journal.entries("begin", "withdrawn")).isEmpty();
  }

  @Test
  void repeatedSubmitIsOneRequestAtAnyGateway() {
    String path = "/v1/apps/echo/submit?tag=once";
    String request = stoker.submit(path, "first", "Idempotency-Key", "order-1");
    var elsewhere =
        stoker
            .guarded
            .http()
            .post(path, "first", "Idempotency-Key", "order-1", "Authorization", "Bearer " + KEY);
    stoker.awaitStatus(request, "completed");
    var afterwards = http.post("/v1/apps/echo/run?tag=once", "first", "Idempotency-Key", "order-1");

    assertThat(elsewhere.headers().firstValue("Location")).hasValue(request);
    assertThat(afterwards.body()).isEqualTo("first");
    assertThat(stoker.journal.entries("begin", "once")).hasSize(1);
    assertThat(stoker.submit(path, "", "Idempotency-Key", "order-2")).isNotEqualTo(request);
  }

  @Test
  void keyWhoseResultIsNoLongerKeptIsRefusedRatherThanAcceptedAndIgnored() {
    String[] key = {"Idempotency-Key", "long ago"};
    String request = stoker.submit("/v1/apps/echo/submit", "", key);
    stoker.awaitStatus(request, "completed");
    Role brief = stoker.extraGateway("192m", "--result-retention=1s");
    try {
      eventually("the result to expire").until(() -> brief.http().get(request).statusCode() == 404);

      for (String path : List.of("/v1/apps/echo/submit", "/v1/apps/echo/run")) {
        assertThat(errorCode(brief.http().post(path, "", key))).isEqualTo("410 result_expired");
      }
    } finally {
      brief.process().stop();
    }
  }

  @Test
  void callerThatGoesAwayCancelsItsRequest() throws IOException {
    try (RawCall unused =
        new RawCall(
            http, "POST /v1/apps/echo/run?gate=never&tag=left HTTP/1.1", "Host: localhost")) {
      stoker.awaitServer("begin", "left");
    }
    stoker.awaitServer("disconnected", "left");
  }

  @Test
  void badInputGetsItsCause() throws IOException {
    assertThat(errorCode(http.post("/v1/apps/absent/run", "x"))).isEqualTo("404 unknown_app");
    assertThat(errorCode(http.get("/v1/apps/absent"))).isEqualTo("404 unknown_app");
    assertThat(errorCode(http.get("/v1/apps/echo/requests/absent")))
        .isEqualTo("404 unknown_request");
    assertThat(errorCode(http.get("/nothing/here"))).isEqualTo("404 not_found");
    assertThat(errorCode(http.get("/v1/apps/echo/submit"))).isEqualTo("405 method_not_allowed");
    assertThat(errorCode(http.post("/v1/apps/echo/run", "", "X-Stoker-Priority", "top")))
        .isEqualTo("400 invalid");
    assertThat(errorCode(http.post("/v1/completions", "{"))).isEqualTo("400 invalid");
    assertThat(errorCode(http.get("/" + "x".repeat(9000)))).isEqualTo("414 too_large");
    assertThat(errorCode(http.get("/healthz", "X-Long", "x".repeat(20_000))))
        .isEqualTo("431 too_large");
    for (String target :
        List.of(
            "/v1/apps/%zz",
            "/v1/apps/echo/run/%", "/v1/apps/echo/run?%zz=1", "*", "/fal/a/echo?fal_webhook=%")) {
      assertThat(RawCall.head(http, "POST " + target + " HTTP/1.1", "Host: localhost"))
          .as(target)
          .startsWith("HTTP/1.1 4");
    }
    assertThat(RawCall.head(http, "GET /healthz HTTP/1.1")).startsWith("HTTP/1.1 400");
    assertThat(RawCall.head(http, "not http")).contains(" 400 ");
    assertThat(stoker.open.process().err()).doesNotContain("\tat ");
  }

  @Test
  void appsAreListedWithoutTheirSecrets() {
    assertThat(json(http.get("/v1/apps").body()).get("apps").findValuesAsText("app"))
        .contains("echo", "llm");
    String view = http.get("/v1/apps/echo").body();
    assertThat(json(view).at("/config/scaling/min_runners").asInt()).isEqualTo(1);
    assertThat(view).contains("MODEL_TOKEN").doesNotContain("not-for-callers", "--journal");
  }

  @Test
  void metricsCoverTheGatewayAndEachApp() {
    eventually("the app's series")
        .untilAsserted(
            () ->
                assertThat(http.get("/metrics").body())
                    .contains("stoker_app_runners{app=\"echo\",phase=\"ready\"} 1.0")
                    .containsPattern(
                        "stoker_app_requests_total\\{app=\"echo\",outcome=\"completed\"} [1-9]")
                    .contains(
                        "stoker_gateway_calls_seconds_count{protocol=\"stoker\",status=\"200\"}"));
  }

  @Test
  void callsAreCountedByProtocol() {
    Map.of(
            "/v1/apps/absent/run", "stoker",
            "/fal/me/absent", "fal",
            "/inference/v1/completions", "openai",
            "/v1/public/absent/start", "pipecat",
            "/v4/project/absent/run", "cerebrium",
            "/nothing/here", "other")
        .forEach(
            (path, protocol) -> {
              assertThat(http.post(path, "{\"model\": \"absent\"}").statusCode()).isEqualTo(404);
              String series = "calls_seconds_count{protocol=\"" + protocol + "\",status=\"404\"}";
              eventually(series).until(() -> http.get("/metrics").body().contains(series));
            });
  }

  @Test
  void openApiDocumentNamesEveryFieldOfARequest() {
    JsonNode described =
        json(http.get("/openapi.json").body()).at("/components/schemas/Request/properties");
    String request = stoker.submit("/v1/apps/echo/submit", "text");
    String dropped = stoker.submit("/v1/apps/echo/submit?drop", "", "X-Stoker-No-Retry", "1");

    for (JsonNode answer :
        List.of(stoker.awaitStatus(request, "completed"), stoker.awaitStatus(dropped, "failed"))) {
      assertThat(answer.properties())
          .allSatisfy(
              field -> assertThat(described.has(field.getKey())).as(field.getKey()).isTrue());
    }
    stoker.awaitIdle("echo");
  }
}
