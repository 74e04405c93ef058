package dev.stoker.cli.gateway;

import static dev.stoker.cli.gateway.Installation.KEY;
import static dev.stoker.cli.gateway.Installation.bearer;
import static dev.stoker.cli.gateway.Installation.errorCode;
import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Large bodies and streams. */
abstract class BodyCases {
  private static final int MIB = 1 << 20;

  private final Installation stoker = GatewayIT.stoker;
  private final Http http = stoker.http();

  @Test
  void twentyMebibytesComeBackIntact() throws Exception {
    byte[] upload = random(20 * MIB);

    var answer =
        post(
            "/v1/apps/echo/run",
            HttpRequest.BodyPublishers.ofByteArray(upload),
            HttpResponse.BodyHandlers.ofByteArray());

    assertThat(answer.statusCode()).isEqualTo(200);
    assertThat(Arrays.mismatch(answer.body(), upload)).isEqualTo(-1);
  }

  @Test
  void largeBinaryResultIsBase64AtAnotherGateway() throws IOException {
    String request = stoker.submit("/v1/apps/echo/submit?size=" + MIB, "");
    stoker.awaitStatus(request, "completed");

    JsonNode result =
        eventually("the result")
            .until(
                () -> json(stoker.guarded.http().get(request, bearer(KEY)).body()),
                r -> r.has("result"));

    assertThat(result.get("result_encoding").asText()).isEqualTo("base64");
    assertThat(Arrays.mismatch(result.get("result").binaryValue(), random(MIB))).isEqualTo(-1);
  }

  @Test
  void callersThatDoNotReadHoldUpNobodyAndFitASmallHeap() throws Exception {
    String request = stoker.submit("/v1/apps/echo/submit?size=" + 32 * MIB, "");
    List<HttpResponse<InputStream>> idle = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      idle.add(
          Http.CLIENT.send(
              HttpRequest.newBuilder(http.uri(request + "/response")).build(),
              HttpResponse.BodyHandlers.ofInputStream()));
    }

    assertThat(http.post("/v1/apps/echo/run?chunks=2", "").body()).isEqualTo("chunk 1\nchunk 2\n");

    assertThat(Arrays.mismatch(idle.get(0).body().readAllBytes(), random(32 * MIB))).isEqualTo(-1);
    for (var response : idle) {
      response.body().close();
    }
    eventually("the bodies to be dropped")
        .until(() -> http.get("/metrics").body().contains("stoker_gateway_body_bytes 0.0"));
  }

  @Test
  void bodyOverTheLimitIsRefusedBeforeItIsSent() throws IOException {
    for (String path : List.of("/v1/apps/echo/run", "/v1/chat/completions", "/fal/a/echo")) {
      assertThat(
              RawCall.head(
                  http,
                  "POST " + path + " HTTP/1.1",
                  "Host: localhost",
                  "Content-Length: " + (32 * MIB + 1)))
          .startsWith("HTTP/1.1 413");
    }
  }

  @Test
  void bodyOfUnstatedLengthIsRefusedAtTheLimit() throws Exception {
    var body =
        HttpRequest.BodyPublishers.ofInputStream(
            () -> new ByteArrayInputStream(new byte[32 * MIB + 1]));

    assertThat(errorCode(post("/v1/apps/echo/submit", body, HttpResponse.BodyHandlers.ofString())))
        .isEqualTo("413 too_large");
  }

  @Test
  void callerThatAsksFirstIsToldToContinue() throws IOException {
    try (RawCall call =
        new RawCall(
            http,
            "POST /v1/apps/echo/run HTTP/1.1",
            "Host: localhost",
            "Content-Length: 4",
            "Expect: 100-continue")) {
      assertThat(call.readUntil("\r\n\r\n")).startsWith("HTTP/1.1 100");
      call.write("body");
      assertThat(call.readUntil("\r\n\r\nbody")).startsWith("HTTP/1.1 200");
    }
  }

  @Test
  void firstChunkArrivesBeforeTheServerWritesTheLast() throws Exception {
    var answer = stream("chunks=3&gate=last&tag=streamed");
    try (var lines = new BufferedReader(new InputStreamReader(answer.body(), UTF_8))) {
      assertThat(lines.readLine()).isEqualTo("chunk 1");
      assertThat(stoker.journal.entries("end", "streamed")).isEmpty();

      stoker.journal.open("last");

      assertThat(lines.lines()).containsExactly("chunk 2", "chunk 3");
    }
    stoker.awaitStatus(pathOf(answer), "completed");
    assertThat(http.get(pathOf(answer) + "/response").body())
        .isEqualTo("chunk 1\nchunk 2\nchunk 3\n");
  }

  @Test
  void leavingAStreamCancelsIt() throws IOException {
    try (RawCall call =
        new RawCall(
            http,
            "POST /v1/apps/echo/run?chunks=2&gate=never&tag=unwatched HTTP/1.1",
            "Host: localhost")) {
      call.readUntil("chunk 1");
    }
    stoker.awaitServer("disconnected", "unwatched");
  }

  @Test
  void streamThatBreaksOffBreaksTheConnectionAndIsNotRetried() throws Exception {
    var answer = stream("chunks=2&gate=break&drop&tag=broken");
    assertThat(new String(answer.body().readNBytes(8), UTF_8)).isEqualTo("chunk 1\n");

    stoker.journal.open("break");

    assertThatThrownBy(() -> answer.body().readAllBytes()).isInstanceOf(IOException.class);
    stoker.awaitStatus(pathOf(answer), "failed");
    assertThat(stoker.journal.entries("begin", "broken")).hasSize(1);
    stoker.awaitIdle("echo");
  }

  private HttpResponse<InputStream> stream(String options) throws Exception {
    return post(
        "/v1/apps/echo/run?" + options,
        HttpRequest.BodyPublishers.noBody(),
        HttpResponse.BodyHandlers.ofInputStream());
  }

  private <T> HttpResponse<T> post(
      String path, HttpRequest.BodyPublisher body, HttpResponse.BodyHandler<T> reader)
      throws Exception {
    return Http.CLIENT.send(
        HttpRequest.newBuilder(http.uri(path)).timeout(Product.PATIENCE).POST(body).build(),
        reader);
  }

  private static String pathOf(HttpResponse<?> answer) {
    return "/v1/apps/echo/requests/"
        + answer.headers().firstValue("X-Stoker-Request-Id").orElseThrow();
  }

  private static byte[] random(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }
}
