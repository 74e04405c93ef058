package dev.stoker.cli.broker;

import dev.stoker.cli.common.CommandException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.Reader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.internals.Exit;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** One Kafka node on loopback, both broker and controller, whose data outlives the process. */
public final class EmbeddedBroker implements AutoCloseable {
  private static final String HOST = "127.0.0.1";

  private final KafkaRaftServer server;
  private final int port;

  private EmbeddedBroker(KafkaRaftServer server, int port) {
    this.server = server;
    this.port = port;
  }

  /**
   * Returns once the broker serves.
   *
   * @param port 0 for any free one
   * @param overrides broker settings, and {@code cluster.id} for the nodes of one new cluster
   */
  public static EmbeddedBroker start(Path directory, int port, Map<String, String> overrides) {
    int clientPort = claim(port);
    Map<String, String> settings = settings(directory, clientPort, claim(0));
    settings.putAll(overrides);
    explainHalts(directory);
    KafkaRaftServer server;
    try {
      var config = new KafkaConfig(settings, false);
      format(
          directory,
          config.nodeId(),
          settings.getOrDefault("cluster.id", Uuid.randomUuid().toString()));
      server = new KafkaRaftServer(config, Time.SYSTEM);
      if (!overrides.containsKey("controller.quorum.voters")) {
        Predecessor.retire(server, config.nodeId());
      }
      server.startup();
    } catch (Exception e) {
      Throwable cause = e;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      throw new CommandException(
          "cannot start Kafka in " + directory + ": " + cause.getMessage(), e);
    }
    return new EmbeddedBroker(server, clientPort);
  }

  /** A broker that loses its disk halts the whole process, and its own log is off by default. */
  private static void explainHalts(Path directory) {
    Exit.setHaltProcedure(
        (status, message) -> {
          System.err.println(
              "stoker: Kafka cannot go on; is "
                  + directory
                  + " full, damaged or deleted? STOKER_LIBRARY_LOG=warn shows its log");
          Runtime.getRuntime().halt(status);
        });
  }

  private static Map<String, String> settings(Path directory, int port, int quorumPort) {
    Map<String, String> settings = new HashMap<>();
    settings.put("process.roles", "broker,controller");
    settings.put("node.id", "1");
    settings.put("log.dirs", directory.toAbsolutePath().toString());
    settings.put(
        "listeners", "CLIENT://%s:%d,QUORUM://%s:%d".formatted(HOST, port, HOST, quorumPort));
    settings.put("listener.security.protocol.map", "CLIENT:PLAINTEXT,QUORUM:PLAINTEXT");
    settings.put("inter.broker.listener.name", "CLIENT");
    settings.put("controller.listener.names", "QUORUM");
    settings.put("controller.quorum.voters", "1@" + HOST + ":" + quorumPort);
    settings.put("auto.create.topics.enable", "false");

    // One node, and as few files, threads and buffers as it needs.
    settings.put("offsets.topic.replication.factor", "1");
    settings.put("offsets.topic.num.partitions", "1");
    settings.put("transaction.state.log.replication.factor", "1");
    settings.put("transaction.state.log.min.isr", "1");
    settings.put("transaction.state.log.num.partitions", "1");
    settings.put("num.network.threads", "2");
    settings.put("num.io.threads", "4");
    settings.put("background.threads", "2");
    settings.put("log.cleaner.dedupe.buffer.size", String.valueOf(8 << 20));
    settings.put("log.index.size.max.bytes", String.valueOf(1 << 20));

    // A write just after a commit waits this long, 20 ms by default, before it is tried again.
    settings.put("add.partitions.to.txn.retry.backoff.ms", "1");
    // A directory left for weeks must still know how far its controller had read.
    settings.put("offsets.retention.minutes", String.valueOf(Integer.MAX_VALUE / 2));

    // A lone node has nobody to hand over to, and a pause must not cost it its partitions.
    settings.put("broker.session.timeout.ms", String.valueOf(Duration.ofDays(1).toMillis()));

    // These are waited out at a start, or after a crash.
    settings.put("group.initial.rebalance.delay.ms", "0");
    settings.put("broker.heartbeat.interval.ms", "500");
    settings.put("transaction.abort.timed.out.transaction.cleanup.interval.ms", "1000");
    return settings;
  }

  private static void format(Path directory, int node, String newClusterId) throws Exception {
    Path identity = directory.resolve("meta.properties");
    var existing = new Properties();
    if (Files.exists(identity)) {
      try (Reader in = Files.newBufferedReader(identity)) {
        existing.load(in);
      }
    }
    String path = directory.toAbsolutePath().toString();
    new Formatter()
        .setPrintStream(new PrintStream(OutputStream.nullOutputStream()))
        .setNodeId(node)
        .setClusterId(existing.getProperty("cluster.id", newClusterId))
        .addDirectory(path)
        .setMetadataLogDirectory(path)
        .setControllerListenerName("QUORUM")
        .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
        .setIgnoreFormatted(true)
        .run();
  }

  /** Checks a port, or picks one. Kafka would find it taken only after seconds of starting. */
  private static int claim(int port) {
    try (var socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new CommandException(
          "cannot listen on %s:%d (%s); choose another --kafka-port, or use a running Kafka with --bootstrap"
              .formatted(HOST, port, e.getMessage()),
          e);
    }
  }

  public String bootstrap() {
    return HOST + ":" + port;
  }

  @Override
  public void close() {
    server.shutdown();
    server.awaitShutdown();
  }
}
