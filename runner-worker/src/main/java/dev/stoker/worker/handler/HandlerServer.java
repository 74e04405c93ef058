package dev.stoker.worker.handler;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** Serves a {@link Handler} over HTTP on loopback, where the worker finds it like any server. */
final class HandlerServer {
  private static final int BACKLOG = 1_024;

  private final Handler handler;
  private final HttpServer http;
  private final ExecutorService requests = Executors.newCachedThreadPool();

  private HandlerServer(Handler handler, HttpServer http) {
    this.handler = handler;
    this.http = http;
  }

  static HandlerServer start(Handler handler, int port) throws Exception {
    // Otherwise the body waits 40 ms for the acknowledgement of the head.
    System.getProperties().putIfAbsent("sun.net.httpserver.nodelay", "true");
    handler.setup();
    var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
    var server = new HandlerServer(handler, HttpServer.create(address, BACKLOG));
    server.http.setExecutor(server.requests);
    server.http.createContext("/", server::answer);
    server.http.start();
    return server;
  }

  int port() {
    return http.getAddress().getPort();
  }

  /** Waits as long as it takes: the worker keeps the time, and ends it with SIGKILL. */
  void stop() {
    try {
      handler.handleExit();
    } catch (Exception e) {
      report("handleExit", e);
    }
    requests.shutdown();
    try {
      requests.awaitTermination(Long.MAX_VALUE, TimeUnit.DAYS);
      http.stop(0);
      handler.teardown();
    } catch (Exception e) {
      report("teardown", e);
    }
  }

  private void answer(HttpExchange exchange) throws IOException {
    Response response =
        handle(
            new Request(
                exchange.getRequestMethod(),
                exchange.getRequestURI().toString(),
                exchange.getRequestHeaders(),
                exchange.getRequestBody().readAllBytes()));
    response.headers.forEach(h -> exchange.getResponseHeaders().add(h.getKey(), h.getValue()));
    if (response.length == 0 || exchange.getRequestMethod().equals("HEAD")) {
      // To this server, -1 means no body and 0 a body of unknown length.
      exchange.sendResponseHeaders(response.status, -1);
    } else {
      exchange.sendResponseHeaders(response.status, Math.max(0, response.length));
      write(response, exchange);
    }
    exchange.close();
  }

  private Response handle(Request request) {
    try {
      return Objects.requireNonNull(handler.handle(request), "handle returned null");
    } catch (Exception e) {
      report("handle", e);
      return Response.text("The handler failed; the runner's log has the cause.\n").withStatus(500);
    }
  }

  /** Throwing drops the connection, so that a broken stream cannot pass for a whole one. */
  private static void write(Response response, HttpExchange exchange) throws IOException {
    try {
      response.body.writeTo(exchange.getResponseBody());
    } catch (IOException e) {
      throw e;
    } catch (Exception e) {
      report("the streamed body", e);
      throw new IOException(e);
    }
  }

  private static void report(String what, Exception e) {
    System.getLogger(Handler.class.getName()).log(Level.ERROR, what + " failed", e);
  }
}
