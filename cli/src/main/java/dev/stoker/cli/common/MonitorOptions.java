package dev.stoker.cli.common;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import picocli.CommandLine.Option;

/** A mixin for roles with no HTTP server of their own: {@code /healthz} and {@code /metrics}. */
public final class MonitorOptions {
  @Option(
      names = "--metrics-port",
      paramLabel = "PORT",
      order = 90,
      converter = PortConverter.class,
      description = "Serve /healthz and Prometheus /metrics on this port (default: off).")
  private int port;

  @Option(
      names = "--metrics-host",
      paramLabel = "ADDRESS",
      order = 91,
      description = "The address to serve them on (default: ${DEFAULT-VALUE}).")
  private String host = "127.0.0.1";

  private volatile BooleanSupplier ready = () -> false;

  /** Starts serving, if asked to, and gives the registry that the role should record into. */
  public MeterRegistry start(Lifetime lifetime) {
    var registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    if (port == 0) {
      return registry;
    }
    new JvmMemoryMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
    // Seconds allowed for sending a request, so that stalled clients cannot hold every thread.
    System.setProperty("sun.net.httpserver.maxReqTime", "5");
    HttpServer server;
    try {
      server = HttpServer.create(new InetSocketAddress(host, port), 0);
    } catch (IOException e) {
      throw new CommandException(
          "cannot listen on %s:%d (%s); choose another --metrics-port"
              .formatted(host, port, e.getMessage()),
          e);
    }
    ExecutorService threads = Executors.newFixedThreadPool(4);
    server.setExecutor(threads);
    server.createContext("/", exchange -> serve(exchange, registry));
    server.start();
    lifetime.add(
        () -> {
          server.stop(0);
          threads.shutdownNow();
        });
    return registry;
  }

  /** Says when {@code /healthz} answers 200. Until this is called it answers 503. */
  public void readyWhen(BooleanSupplier test) {
    ready = test;
  }

  private void serve(HttpExchange exchange, PrometheusMeterRegistry registry) throws IOException {
    try (exchange) {
      switch (exchange.getRequestURI().getPath()) {
        case "/metrics" -> answer(exchange, 200, registry.scrape());
        case "/healthz" -> {
          boolean ok = ready.getAsBoolean();
          answer(exchange, ok ? 200 : 503, ok ? "ok\n" : "not ready\n");
        }
        default -> answer(exchange, 404, "try /healthz or /metrics\n");
      }
    }
  }

  private static void answer(HttpExchange exchange, int status, String text) throws IOException {
    exchange.getResponseHeaders().set("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    if (exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(status, -1);
      return;
    }
    byte[] body = text.getBytes(UTF_8);
    exchange.sendResponseHeaders(status, body.length);
    exchange.getResponseBody().write(body);
  }
}
