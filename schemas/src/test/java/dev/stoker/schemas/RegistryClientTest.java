package dev.stoker.schemas;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.sun.net.httpserver.HttpServer;
import dev.stoker.avro.Event;
import dev.stoker.avro.Request;
import dev.stoker.avro.Tick;
import dev.stoker.schemas.internal.KnownIds;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RegistryClientTest {
  private record Answer(int status, String body) {}

  private static final byte[] APP_A_WITH_ID_9 = HexFormat.of().parseHex("00000000090261");

  private final Map<String, Answer> answers = new ConcurrentHashMap<>();
  private final List<String> calls = new CopyOnWriteArrayList<>();
  private HttpServer server;
  private URI url;
  private RegistryClient client;

  @BeforeEach
  void startRegistry() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          String call = exchange.getRequestMethod() + " " + exchange.getRequestURI();
          calls.add(call);
          boolean known =
              "Basic bWU6c2VjcmV0".equals(exchange.getRequestHeaders().getFirst("Authorization"));
          Answer answer =
              known
                  ? answers.getOrDefault(call, new Answer(404, "{\"error_code\":40403}"))
                  : new Answer(401, "{}");
          exchange.sendResponseHeaders(answer.status(), 0);
          exchange.getResponseBody().write(answer.body().getBytes(UTF_8));
          exchange.close();
        });
    server.start();
    url = URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/");
    client = new RegistryClient(url, "me:secret", "p");
  }

  @AfterEach
  void stopRegistry() {
    server.stop(0);
  }

  private void serveAsId9(String schema) {
    answers.put(
        "GET /schemas/ids/9",
        new Answer(200, JsonNodeFactory.instance.objectNode().put("schema", schema).toString()));
  }

  private Request read(byte[] bytes) {
    return new WireFormat<>(Topic.REQUESTS, client).decode(bytes);
  }

  @Test
  void registersOnceAndThenNeedsNoRegistryNorDoesItsHeir() {
    answers.put("POST /subjects/p.events-value/versions", new Answer(200, "{\"id\":42}"));
    var event = new Event("a", new Tick());

    var parent = new KnownIds(client, Map.of());
    byte[] bytes = new WireFormat<>(Topic.EVENTS, parent).encode(event);
    var heir =
        new WireFormat<>(
            Topic.EVENTS, new KnownIds(new RegistryClient(url, null, "p"), parent.all()));

    assertThat(bytes).startsWith(0, 0, 0, 0, 42);
    assertThat(heir.decode(bytes)).isEqualTo(event);
    assertThat(heir.encode(event)).isEqualTo(bytes);
    assertThat(heir.decode(new WireFormat<>(Topic.EVENTS, SchemaRegistry.builtIn()).encode(event)))
        .isEqualTo(event);
    assertThat(calls)
        .containsExactly("POST /subjects/p.events-value", "POST /subjects/p.events-value/versions");
  }

  @Test
  void aProducersOwnSchemaGetsTheDefaults() {
    serveAsId9(
        "{\"type\":\"record\",\"name\":\"Job\",\"fields\":[{\"name\":\"app\",\"type\":\"string\"}]}");

    assertThat(read(APP_A_WITH_ID_9)).isEqualTo(Request.newBuilder().setApp("a").build());
  }

  @Test
  void anUnknownOrUnsuitableSchemaIsABadRecord() {
    assertThatThrownBy(() -> read(APP_A_WITH_ID_9))
        .isInstanceOf(BadRecordException.class)
        .hasMessageContaining("not in the Schema Registry");
    for (String schema :
        List.of(
            "\"string\"",
            "{",
            "{\"type\":\"record\",\"name\":\"Job\",\"fields\":[{\"name\":\"x\",\"type\":\"string\"}]}")) {
      serveAsId9(schema);
      assertThatThrownBy(() -> read(APP_A_WITH_ID_9))
          .as(schema)
          .isInstanceOf(BadRecordException.class);
    }
  }

  @Test
  void endlessNestingIsABadRecord() {
    serveAsId9(
        """
        {"type":"record","name":"Job","fields":[{"name":"app","type":"string"},{"name":"next","type":["null","Job"]}]}""");
    byte[] nested = Arrays.copyOf(APP_A_WITH_ID_9, 1 << 20);
    Arrays.fill(nested, 5, nested.length, (byte) 2);

    assertThatThrownBy(() -> read(nested)).isInstanceOf(BadRecordException.class);
  }

  @Test
  void anOutageIsNotABadRecord() {
    for (Answer answer :
        List.of(
            new Answer(503, "busy"),
            new Answer(404, "<h1>nginx</h1>"),
            new Answer(200, "<html>"),
            new Answer(401, "{}"))) {
      answers.put("GET /schemas/ids/9", answer);
      assertThatThrownBy(() -> read(APP_A_WITH_ID_9))
          .as("%s", answer)
          .isInstanceOf(RegistryUnavailableException.class)
          .hasMessageNotContaining("secret");
    }
    server.stop(0);
    assertThatThrownBy(() -> read(APP_A_WITH_ID_9))
        .isInstanceOf(RegistryUnavailableException.class)
        .hasMessageContaining("cannot reach");
  }
}
