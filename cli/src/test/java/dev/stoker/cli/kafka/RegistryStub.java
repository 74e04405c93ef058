package dev.stoker.cli.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.stoker.cli.common.Json;
import dev.stoker.cli.harness.Http;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** Stands in for an operator's Schema Registry: basic authentication, and outages on demand. */
public final class RegistryStub implements AutoCloseable {
  public static final String CREDENTIALS = "stoker:registry-password";

  private final List<String> schemas = new ArrayList<>();
  private final AtomicInteger callsWhileDown = new AtomicInteger();
  private final HttpServer server;
  private volatile boolean down;

  public RegistryStub() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::serve);
    server.start();
  }

  public String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  public void setDown(boolean isDown) {
    down = isDown;
  }

  public int callsWhileDown() {
    return callsWhileDown.get();
  }

  /** The schema's id, counting from 1. */
  public synchronized int register(String schema) {
    if (!schemas.contains(schema)) {
      schemas.add(schema);
    }
    return schemas.indexOf(schema) + 1;
  }

  private synchronized void serve(HttpExchange exchange) throws IOException {
    String path = exchange.getRequestURI().getPath();
    String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    String expected = "Basic " + Base64.getEncoder().encodeToString(CREDENTIALS.getBytes(UTF_8));
    if (down) {
      callsWhileDown.incrementAndGet();
      answer(exchange, 503, Map.of());
    } else if (!expected.equals(exchange.getRequestHeaders().getFirst("Authorization"))) {
      answer(exchange, 401, Map.of());
    } else if (path.startsWith("/subjects/")) {
      String schema = Http.json(body).path("schema").asText();
      boolean found = path.endsWith("/versions") || schemas.contains(schema);
      answer(
          exchange,
          found ? 200 : 404,
          found ? Map.of("id", register(schema)) : Map.of("error_code", 40401));
    } else {
      int id = Integer.parseInt(path.substring("/schemas/ids/".length()));
      boolean found = id >= 1 && id <= schemas.size();
      answer(
          exchange,
          found ? 200 : 404,
          found ? Map.of("schema", schemas.get(id - 1)) : Map.of("error_code", 40403));
    }
  }

  private static void answer(HttpExchange exchange, int status, Object body) throws IOException {
    try (exchange) {
      exchange.sendResponseHeaders(status, 0);
      exchange.getResponseBody().write(Json.line(body).getBytes(UTF_8));
    }
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
