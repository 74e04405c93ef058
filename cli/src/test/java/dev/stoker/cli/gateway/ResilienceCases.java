package dev.stoker.cli.gateway;

import static dev.stoker.cli.gateway.Installation.KEY;
import static dev.stoker.cli.gateway.Installation.bearer;
import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.harness.Http;
import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Crowds, and roles that go away. */
abstract class ResilienceCases {
  private static final int CROWD = 5000;

  private final Installation stoker = GatewayIT.stoker;
  private final Http http = stoker.http();

  @Test
  void fiveThousandCallersWaitForAColdStartAndEachGetsItsOwnAnswer() throws IOException {
    List<RawCall> callers = new ArrayList<>();
    try {
      for (int i = 0; i < CROWD; i++) {
        String body = "<" + i + ">";
        callers.add(
            new RawCall(
                http,
                "POST /v1/apps/crowd/run HTTP/1.1",
                "Host: localhost",
                "Content-Length: " + body.length()));
        callers.get(i).write(body);
      }
      eventually("all to be queued")
          .until(() -> json(http.get("/v1/apps/crowd").body()).at("/load/queued").asInt() == CROWD);
      assertThat(http.post("/v1/apps/echo/run", "still served").body()).isEqualTo("still served");

      stoker.journal.open("crowd");

      for (int i = 0; i < CROWD; i++) {
        assertThat(callers.get(i).readUntil(">"))
            .startsWith("HTTP/1.1 200")
            .endsWith("<" + i + ">");
      }
    } finally {
      for (RawCall caller : callers) {
        caller.close();
      }
    }
    eventually("nothing to be left")
        .until(() -> http.get("/metrics").body().contains("stoker_gateway_awaited_requests 0.0"));
  }

  @Test
  void requestIsAcceptedAndKnownEverywhereWhileNoControllerRuns() {
    stoker.controller.process().stop();
    String request = stoker.submit("/v1/apps/echo/submit", "patient");

    var elsewhere = stoker.guarded.http().get(request, bearer(KEY));
    stoker.controller.process().restart();

    assertThat(json(elsewhere.body()).path("status").asText())
        .as(elsewhere.body())
        .isEqualTo("queued");
    assertThat(http.get(request + "/response").body()).isEqualTo("patient");
  }

  @Test
  void stoppingGatewayCancelsTheCallsItCutsOffAndKeepsQueuedOnes() throws Exception {
    String queued = stoker.submit("/v1/apps/echo/submit?gate=restarted", "outlives it");
    try (RawCall unused =
        new RawCall(
            http, "POST /v1/apps/echo/run?gate=never&tag=cut HTTP/1.1", "Host: localhost")) {
      stoker.awaitServer("begin", "cut");
      URI socket = URI.create("ws://127.0.0.1:" + http.port() + "/v1/apps/echo/run?tag=cut-socket");
      var peer = new WebSocketCases.Peer();
      Http.CLIENT.newWebSocketBuilder().buildAsync(socket, peer).join();

      stoker.open.process().stop();

      stoker.awaitServer("disconnected", "cut");
      stoker.awaitServer("end", "cut-socket");
      assertThat((String) peer.next()).startsWith("closed 1001");
    }
    assertThat(stoker.open.process().err()).doesNotContain("ERROR", "\tat ");
    stoker.journal.open("restarted");
    stoker.open.process().restart().awaitHealthy(http.port());
    assertThat(http.get(queued + "/response").body()).isEqualTo("outlives it");
  }
}
