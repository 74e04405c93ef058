package dev.stoker.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The demo's model server. It stands in for a model by sleeping as long as a request asks: {@code
 * {"number": 7, "millis": 800, "tokens": 20}}. It uses the JDK alone, so that it starts quickly.
 */
public final class ExampleServer {
  private static final Pattern FIELD =
      Pattern.compile("\"(number|millis|tokens)\"\\s*:\\s*(\\d{1,12})");
  private static final int MOST_BODY_BYTES = 4096;
  private static final int BACKLOG = 1024;

  private ExampleServer() {}

  /** The command that runs it on this JVM's own Java. */
  public static List<String> command() {
    try {
      Path jar =
          Path.of(ExampleServer.class.getProtectionDomain().getCodeSource().getLocation().toURI());
      return List.of(
          Path.of(System.getProperty("java.home"), "bin", "java").toString(),
          "-XX:TieredStopAtLevel=1",
          "-XX:+UseSerialGC",
          "-XX:-UsePerfData",
          "-Xmx64m",
          "-Xss256k",
          "-Dsun.net.httpserver.nodelay=true",
          "-cp",
          jar.toString(),
          ExampleServer.class.getName());
    } catch (URISyntaxException e) {
      throw new IllegalStateException("cannot tell where Stoker's jar is", e);
    }
  }

  public static void main(String[] args) throws IOException {
    var address =
        new InetSocketAddress(
            InetAddress.getLoopbackAddress(), Integer.parseInt(System.getenv("PORT")));
    HttpServer server = HttpServer.create(address, BACKLOG);
    server.createContext("/", ExampleServer::answer);
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
    System.out.println("ready");
  }

  private static void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      long number = 0;
      long tokens = 0;
      Matcher field =
          FIELD.matcher(new String(exchange.getRequestBody().readNBytes(MOST_BODY_BYTES), UTF_8));
      while (field.find()) {
        long value = Long.parseLong(field.group(2));
        switch (field.group(1)) {
          case "number" -> number = value;
          case "tokens" -> tokens = value;
          default -> Thread.sleep(value);
        }
      }
      byte[] body = answerTo(number, tokens).getBytes(UTF_8);
      exchange.getResponseHeaders().set("Content-Type", "application/json");
      exchange.sendResponseHeaders(200, body.length);
      exchange.getResponseBody().write(body);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  public static String request(long number, long millis, long tokens) {
    return "{\"number\":" + number + ",\"millis\":" + millis + ",\"tokens\":" + tokens + "}";
  }

  static String answerTo(long number, long tokens) {
    return "{\"number\":" + number + ",\"usage\":{\"completion_tokens\":" + tokens + "}}";
  }
}
