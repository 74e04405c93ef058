package dev.stoker.cli.testserver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What a {@link TestServer} does with one request. By default it echoes the body, with the headers
 * x-echo-method, x-echo-target, x-runner and x-server-name. {@code /health} is for probes, {@code
 * /headers} and {@code /env} answer with JSON objects, a path ending in {@code /completions} is
 * {@link Completions}, and an upgrade is {@link WebSocketEcho}.
 *
 * <p>Options are given as a query, in an {@code x-test} header, or in a JSON body as {@code "test":
 * "sleep=100&tag=a"}:
 *
 * <pre>
 * tag=TEXT     name the request in the journal
 * sleep=MS     wait first
 * gate=GATE    wait for a gate; a stream waits before its last chunk
 * deaf         do not notice a disconnect while waiting
 * status=N     answer with this status; location=URL adds that header
 * crash        exit with code 7; crash=NAME does so only the first time NAME is seen
 * drop         close the connection; a stream does so in place of its last chunk
 * unhealthy    fail /health from now on
 * burn=MS      keep one core busy
 * hold=MIB     keep this much memory for good
 * print=N      print N lines
 * size=N       answer with N bytes of new Random(N)
 * chunks=N     stream "chunk 1\n" to "chunk N\n", every=MS apart; as events with sse
 * tokens=N     generate N tokens in a completion (default 5)
 * </pre>
 */
final class Behaviour {
  private static final Pattern IN_BODY = Pattern.compile("\"test\"\\s*:\\s*\"([^\"]*)\"");
  private static final List<byte[]> HELD = new CopyOnWriteArrayList<>();

  private final TestServer server;
  private final Wire wire;
  private final Wire.Request request;
  private final String path;
  private final String text;
  private final Map<String, String> options = new HashMap<>();
  private final Map<String, String> headers = new LinkedHashMap<>();

  Behaviour(TestServer server, Wire wire, Wire.Request request) {
    this.server = server;
    this.wire = wire;
    this.request = request;
    String[] target = request.target().split("\\?", 2);
    path = target[0];
    byte[] body = request.body().array();
    text = new String(body, 0, Math.min(body.length, 65_536), ISO_8859_1);
    Matcher inBody = IN_BODY.matcher(text);
    readOptions(inBody.find() ? inBody.group(1) : "");
    readOptions(request.headers().getOrDefault("x-test", ""));
    readOptions(target.length > 1 ? target[1] : "");
    headers.put("x-echo-method", request.method());
    headers.put("x-echo-target", request.target());
    headers.put("x-runner", TestServer.RUNNER);
    headers.put("x-server-name", server.flags.getOrDefault("name", ""));
    if (options.containsKey("location")) {
      headers.put("location", options.get("location"));
    }
  }

  void perform() throws IOException {
    if (path.equals("/health")) {
      boolean healthy = !server.unhealthy && server.isOpen(server.flags.get("ready-gate"));
      send(healthy ? 200 : 503, "text/plain", new byte[0]);
      return;
    }
    String tag = options.getOrDefault("tag", path);
    server.inFlight.incrementAndGet();
    server.record("begin", tag);
    try {
      work(tag);
      answer();
      server.record("end", tag);
    } catch (IOException e) {
      server.record("disconnected", tag);
      throw e;
    } finally {
      server.inFlight.decrementAndGet();
    }
  }

  private void work(String tag) throws IOException {
    for (int i = 1; i <= number("print", 0); i++) {
      System.out.println("line " + i + " of " + tag);
    }
    if (options.containsKey("hold")) {
      byte[] memory = new byte[number("hold", 0) << 20];
      Arrays.fill(memory, (byte) 1);
      HELD.add(memory);
    }
    long burnUntil = System.nanoTime() + number("burn", 0) * 1_000_000L;
    while (System.nanoTime() - burnUntil < 0) {
      Thread.onSpinWait();
    }
    pause(number("sleep", 0));
    if (options.containsKey("unhealthy")) {
      server.unhealthy = true;
    }
    String crash = options.get("crash");
    if (crash != null && (crash.isEmpty() || server.journal.open("crashed-" + crash))) {
      server.record("crash", tag);
      System.err.println("out of GPU memory");
      Runtime.getRuntime().halt(7);
    }
  }

  private void answer() throws IOException {
    int status = number("status", 200);
    var completions = new Completions(path, text, number("tokens", 5));
    if (request.headers().containsKey("sec-websocket-key") && status == 200) {
      new WebSocketEcho(wire).run(request, headers);
    } else if (completions.applies() && completions.streamed()) {
      stream(status, true, completions.events());
    } else if (options.containsKey("chunks")) {
      List<String> chunks = new ArrayList<>();
      for (int i = 1; i <= number("chunks", 0); i++) {
        chunks.add("chunk " + i);
      }
      stream(status, options.containsKey("sse"), chunks);
    } else {
      beforeLastWrite();
      answerWhole(status, completions);
    }
  }

  private void answerWhole(int status, Completions completions) throws IOException {
    if (completions.applies()) {
      send(status, "application/json", completions.whole().getBytes(UTF_8));
    } else if (path.equals("/headers") || path.equals("/env")) {
      String json =
          (path.equals("/env") ? System.getenv() : request.headers())
              .entrySet().stream()
                  .map(entry -> Wire.quote(entry.getKey()) + ":" + Wire.quote(entry.getValue()))
                  .collect(Collectors.joining(",", "{", "}"));
      send(status, "application/json", json.getBytes(UTF_8));
    } else if (options.containsKey("size")) {
      byte[] body = new byte[number("size", 0)];
      new Random(body.length).nextBytes(body);
      send(status, "application/octet-stream", body);
    } else {
      String type = request.headers().getOrDefault("content-type", "application/octet-stream");
      send(status, type, request.body().array());
    }
  }

  private void send(int status, String type, byte[] body) throws IOException {
    headers.put("content-type", type);
    headers.put("content-length", Integer.toString(body.length));
    wire.head(status, headers);
    if (!request.method().equals("HEAD") && status != 204) {
      wire.out.write(body);
    }
    wire.out.flush();
  }

  private void stream(int status, boolean events, List<String> chunks) throws IOException {
    headers.put("content-type", events ? "text/event-stream" : "text/plain");
    headers.put("transfer-encoding", "chunked");
    wire.head(status, headers);
    wire.out.flush();
    for (int i = 0; i < chunks.size(); i++) {
      if (i == chunks.size() - 1) {
        beforeLastWrite();
      }
      wire.chunk(events ? "data: " + chunks.get(i) + "\n\n" : chunks.get(i) + "\n");
      pause(number("every", 0));
    }
    wire.chunk("");
  }

  private void beforeLastWrite() throws IOException {
    while (!server.isOpen(options.get("gate"))) {
      pause(20);
    }
    if (options.containsKey("drop")) {
      throw new IOException("asked to drop the connection");
    }
  }

  private void pause(int millis) throws IOException {
    if (options.containsKey("deaf")) {
      long until = System.nanoTime() + millis * 1_000_000L;
      while (System.nanoTime() - until < 0) {
        LockSupport.parkNanos(until - System.nanoTime());
      }
    } else if (millis > 0) {
      wire.watch(millis);
    }
  }

  private int number(String name, int fallback) {
    return options.containsKey(name) ? Integer.parseInt(options.get(name)) : fallback;
  }

  private void readOptions(String query) {
    for (String option : query.split("&", -1)) {
      String[] parts = option.split("=", 2);
      options.put(parts[0], parts.length > 1 ? parts[1] : "");
    }
  }
}
