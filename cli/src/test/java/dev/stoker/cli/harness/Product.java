package dev.stoker.cli.harness;

import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.AvroCodec;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Utils;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * The built product, run as real processes through the launcher. Each process works in {@code
 * target/it/<test class>}, where its output stays, and finds this test's broker in its environment.
 * Everything started is killed after the class's last test.
 *
 * <pre>{@code
 * @RegisterExtension static final Product product = new Product(ExampleIT.class);
 *
 * Role dev = product.dev(product.file("app.toml", toml).toString());
 * dev.http().post("/v1/apps/echo/run", "hello");
 * product.succeed("status", "--json");
 * }</pre>
 */
public final class Product implements AfterAllCallback, AutoCloseable {
  /** Generous, because the machine may be busy. */
  public static final Duration PATIENCE = Duration.ofMinutes(2);

  /** The checkout. Maven runs the tests in the cli module. */
  public static final Path ROOT = Path.of("").toAbsolutePath().getParent();

  public static final String JAVA =
      Path.of(System.getProperty("java.home"), "bin", "java").toString();

  private static final Set<Integer> PORTS_GIVEN = ConcurrentHashMap.newKeySet();

  private final Path directory;
  private final Map<String, String> environment = new HashMap<>();
  private final List<Child> children = new CopyOnWriteArrayList<>();
  private final int kafkaPort = freePort();

  /** A command that has ended. */
  public record Outcome(int status, String out, String err) {}

  /** A role and its HTTP port: a gateway's own, or the metrics port of the others. */
  public record Role(Child process, Http http) {
    public Role awaitHealthy() {
      process.awaitHealthy(http.port());
      return this;
    }
  }

  public Product(Class<?> test) {
    AvroCodec.trustGeneratedClasses();
    directory = ROOT.resolve("cli/target/it").resolve(test.getSimpleName());
    try {
      Utils.delete(directory.toFile());
      Files.createDirectories(directory);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("STOKER_NO_BUILD", "1");
    environment.put("XDG_STATE_HOME", directory.resolve("state").toString());
    environment.put("STOKER_JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Djava.io.tmpdir=.");
    // Set from the outset, so that no command can fall back on a developer's own broker.
    environment.put(Cluster.BOOTSTRAP, "127.0.0.1:" + kafkaPort);
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  /** Begins a patient wait for a condition. */
  public static ConditionFactory eventually(String what) {
    return Awaitility.await(what)
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(200))
        .pollInSameThread();
  }

  /** A free port below the range from which outgoing connections could take it meanwhile. */
  public static int freePort() {
    while (true) {
      int port = ThreadLocalRandom.current().nextInt(12_000, 32_000);
      try (var socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        if (PORTS_GIVEN.add(port)) {
          return socket.getLocalPort();
        }
      } catch (IOException taken) {
        // Try another.
      }
    }
  }

  public Path directory() {
    return directory;
  }

  /** The port of the first broker, or of the one in {@link #dev}. */
  public int kafkaPort() {
    return kafkaPort;
  }

  /** Sets a variable for the processes started from now on, and for {@link #cluster}. */
  public void setEnv(String name, String value) {
    environment.put(name, value);
  }

  /** The cluster as the processes see it. */
  public Cluster cluster() {
    return Cluster.fromEnvironment(environment);
  }

  /** Writes a file into the working directory. */
  public Path file(String name, String content) {
    try {
      Path file = directory.resolve(name);
      Files.createDirectories(file.getParent());
      return Files.writeString(file, content);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts any program. */
  public synchronized Child program(String name, List<String> command) {
    var builder = new ProcessBuilder(command).directory(directory.toFile());
    // A developer's own settings stay out, but for those that only make the logs longer.
    builder
        .environment()
        .keySet()
        .removeIf(variable -> variable.matches("STOKER_(?!DEBUG$|(LIBRARY_)?LOG$).*"));
    builder.environment().putAll(environment);
    var child =
        new Child(
            builder,
            directory.resolve(
                "%02d-%s".formatted(children.size() + 1, name.replaceAll("\\W", ""))));
    children.add(child);
    return child;
  }

  /** Starts {@code stoker} and does not wait. */
  public Child start(String... args) {
    return program(args[0], List.of(join(args, ROOT.resolve("stoker").toString())));
  }

  /** Runs {@code stoker} to its end. */
  public Outcome run(String... args) {
    Child child = start(args);
    return new Outcome(child.awaitExit(), child.out(), child.err());
  }

  /** Runs {@code stoker}, requires status 0 and gives the standard output. */
  public String succeed(String... args) {
    Outcome outcome = run(args);
    if (outcome.status() != 0) {
      throw new AssertionError("stoker " + String.join(" ", args) + ": " + outcome);
    }
    return outcome.out();
  }

  /** Starts {@code stoker dev}, with its own broker, and waits until it serves. */
  public Role dev(String... args) {
    int port = freePort();
    Child dev = start(join(args, "dev", "--port=" + port, "--kafka-port=" + kafkaPort));
    return new Role(dev, new Http(port)).awaitHealthy();
  }

  /** Starts a controller, gateway or provisioner on a free port, and does not wait. */
  public Role role(String name, String... args) {
    int port = freePort();
    String option = name.equals("gateway") ? "--port=" : "--metrics-port=";
    return new Role(start(join(args, name, option + port)), new Http(port));
  }

  /** Starts a broker and waits for it. Its listener is named CLIENT. */
  public Child broker(Map<String, String> settings) {
    return awaitBroker(startBroker("broker", kafkaPort, settings));
  }

  /** Starts three brokers that replicate one another, and waits for them. */
  public List<Child> threeBrokers() {
    List<Integer> ports = List.of(kafkaPort, freePort(), freePort());
    List<Integer> quorum = List.of(freePort(), freePort(), freePort());
    Map<String, String> settings = new HashMap<>();
    settings.put("cluster.id", Uuid.randomUuid().toString());
    settings.put(
        "controller.quorum.voters",
        IntStream.range(0, 3)
            .mapToObj(i -> (i + 1) + "@127.0.0.1:" + quorum.get(i))
            .collect(Collectors.joining(",")));
    settings.put("broker.session.timeout.ms", "4000");
    settings.put("offsets.topic.replication.factor", "3");
    settings.put("transaction.state.log.replication.factor", "3");
    settings.put("transaction.state.log.min.isr", "2");
    List<Child> brokers = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      settings.put("node.id", String.valueOf(i + 1));
      settings.put(
          "listeners",
          "CLIENT://127.0.0.1:%d,QUORUM://127.0.0.1:%d".formatted(ports.get(i), quorum.get(i)));
      brokers.add(startBroker("broker" + (i + 1), ports.get(i), settings));
    }
    setEnv(
        Cluster.BOOTSTRAP,
        ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(",")));
    brokers.forEach(Product::awaitBroker);
    return brokers;
  }

  /** Waits until a broker that was started, or restarted, serves. */
  public static Child awaitBroker(Child broker) {
    return broker.awaitOutput(BrokerMain.READY);
  }

  private Child startBroker(String name, int port, Map<String, String> settings) {
    String classPath =
        ROOT.resolve("cli/target/test-classes")
            + File.pathSeparator
            + ROOT.resolve("cli/target/stoker.jar");
    String[] overrides = settings.entrySet().stream().map(Object::toString).toArray(String[]::new);
    return program(
        name,
        List.of(
            join(
                overrides,
                JAVA,
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx768m",
                "-cp",
                classPath,
                BrokerMain.class.getName(),
                name,
                String.valueOf(port))));
  }

  private static String[] join(String[] last, String... first) {
    List<String> all = new ArrayList<>(List.of(first));
    all.addAll(List.of(last));
    return all.toArray(String[]::new);
  }

  @Override
  public void afterAll(ExtensionContext context) {
    close();
  }

  @Override
  public void close() {
    children.forEach(Child::killWithDescendants);
  }
}
