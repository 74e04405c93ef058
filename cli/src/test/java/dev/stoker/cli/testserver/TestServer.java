package dev.stoker.cli.testserver;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;

/**
 * A model server for tests: a real process, on the JDK alone, that misbehaves on request. {@link
 * Behaviour} lists what a request can ask for. On SIGTERM it finishes its requests and exits.
 *
 * <pre>
 * --journal=DIR      record to, and find gates in, this {@link Journal}
 * --name=TEXT        answer with this in x-server-name; changing it makes a new revision
 * --port=N           listen here instead of on $PORT
 * --start-delay=MS   wait before listening
 * --start-gate=GATE  wait for a gate before listening
 * --ready-gate=GATE  answer 503 on /health until a gate opens
 * --fail-start=CODE  print "cannot load the model" and exit
 * --ignore-sigterm   keep running after SIGTERM
 * --spawn-children   start a child, and a grandchild whose parent leaves at once
 * </pre>
 */
public final class TestServer {
  static final String RUNNER = System.getenv().getOrDefault("STOKER_RUNNER", "none");

  final AtomicInteger inFlight = new AtomicInteger();
  final Map<String, String> flags = new HashMap<>();
  final Journal journal;
  volatile boolean unhealthy;

  private TestServer(String[] args) {
    for (String arg : args) {
      String[] parts = arg.substring(2).split("=", 2);
      flags.put(parts[0], parts.length > 1 ? parts[1] : "");
    }
    journal = flags.containsKey("journal") ? new Journal(Path.of(flags.get("journal"))) : null;
  }

  /** The command that starts a server with these flags. */
  public static List<String> command(String... flags) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"));
    command.addAll(List.of("-Xms8m", "-Xmx512m", "-cp", classes().toString()));
    command.add(TestServer.class.getName());
    command.addAll(List.of(flags));
    return command;
  }

  /** The same command as a TOML array, for an app's {@code [runner] command}. */
  public static String toml(String... flags) {
    return command(flags).stream().map(Wire::quote).collect(Collectors.joining(", ", "[", "]"));
  }

  /** The directory that holds this class, which is all that it needs. */
  public static Path classes() {
    try {
      return Path.of(TestServer.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IllegalStateException(e);
    }
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    new TestServer(args).run();
  }

  void record(String what, String detail) {
    if (journal != null) {
      journal.record(what, detail);
    }
  }

  boolean isOpen(String gate) {
    return gate == null || journal.isOpen(gate);
  }

  private void run() throws IOException, InterruptedException {
    record("launched", flags.getOrDefault("name", ""));
    System.out.println("loading the model");
    if (flags.containsKey("spawn-children")) {
      spawnChildren();
    }
    Thread.sleep(Long.parseLong(flags.getOrDefault("start-delay", "0")));
    waitUntil(() -> isOpen(flags.get("start-gate")));
    if (flags.containsKey("fail-start")) {
      System.err.println("cannot load the model");
      System.exit(Integer.parseInt(flags.get("fail-start")));
    }
    Runtime.getRuntime().addShutdownHook(new Thread(this::onSigterm));
    int port = Integer.parseInt(flags.getOrDefault("port", System.getenv("PORT")));
    try (var listener = new ServerSocket(port, 4096, InetAddress.getLoopbackAddress())) {
      record("listening", Integer.toString(port));
      System.out.println("listening on " + port);
      while (true) {
        Socket socket = listener.accept();
        new Thread(() -> serve(socket)).start();
      }
    }
  }

  private void spawnChildren() throws IOException {
    record("child", Long.toString(new ProcessBuilder("sleep", "600").start().pid()));
    Process parent = new ProcessBuilder("sh", "-c", "sleep 600 >/dev/null 2>&1 & echo $!").start();
    record("child", parent.inputReader().readLine());
  }

  private void onSigterm() {
    record("sigterm", "");
    waitUntil(() -> !flags.containsKey("ignore-sigterm") && inFlight.get() == 0);
    record("teardown", "");
    Runtime.getRuntime().halt(0);
  }

  private void serve(Socket socket) {
    try (socket) {
      var wire = new Wire(socket);
      for (Wire.Request request = wire.read(); request != null; request = wire.read()) {
        new Behaviour(this, wire, request).perform();
      }
    } catch (IOException e) {
      // The caller left, or the request asked for a dropped connection.
    }
  }

  private static void waitUntil(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      LockSupport.parkNanos(10_000_000);
    }
  }
}
