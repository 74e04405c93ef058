package dev.stoker.cli.gateway;

import static dev.stoker.cli.harness.Product.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A server on loopback that records its calls, and answers each path as it is told. */
final class Receiver implements AutoCloseable {
  record Delivery(String path, Headers headers, String body, int status) {}

  final Map<String, Integer> statuses = new ConcurrentHashMap<>();
  private final List<Delivery> deliveries = new CopyOnWriteArrayList<>();
  private final HttpServer server;

  Receiver(int port) throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            String path = exchange.getRequestURI().getPath();
            String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
            int status = statuses.getOrDefault(path, 200);
            exchange.getResponseHeaders().set("Location", url("/redirected"));
            exchange.sendResponseHeaders(status, -1);
            deliveries.add(new Delivery(path, exchange.getRequestHeaders(), body, status));
          }
        });
    server.start();
  }

  String url(String path) {
    return "http://127.0.0.1:" + server.getAddress().getPort() + path;
  }

  List<Delivery> all() {
    return deliveries;
  }

  List<Delivery> at(String path) {
    return deliveries.stream().filter(delivery -> delivery.path().equals(path)).toList();
  }

  Delivery awaitTaken(String path) {
    eventually("a delivery to " + path)
        .until(() -> at(path).stream().anyMatch(d -> d.status() == 200));
    return at(path).stream().filter(d -> d.status() == 200).findFirst().orElseThrow();
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
