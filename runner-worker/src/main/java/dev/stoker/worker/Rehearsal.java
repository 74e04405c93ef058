package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Payload;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.Response;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.Position;
import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.protocol.Errors;

/**
 * Loads the classes that a worker does, for the {@link ClassArchive}. It talks only to sockets of
 * its own: one stands in for a server, and a silent one for Kafka.
 */
final class Rehearsal {
  private static final String ANSWER = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n{}";
  private static final int PATIENCE_MILLIS = 30_000;

  private Rehearsal() {}

  public static void main(String[] args) throws IOException, Undeliverable {
    WorkerLogging.install();
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (var broker = new ServerSocket(0, 8, loopback);
        var server = new ServerSocket(0, 8, loopback)) {
      var settings =
          WorkerSettings.fromEnvironment(
              Map.of(
                  WorkerSettings.APP, "a", WorkerSettings.RUNNER, "a-1", WorkerSettings.PORT, "1"));
      Cluster cluster = Cluster.at("127.0.0.1:" + broker.getLocalPort());
      var kafka = new KafkaLink(cluster, settings);
      Threads.start("kafka", () -> kafka.connect(order -> {}));
      serveOneCall(cluster, kafka, server);
      // A broker's first answer loads every kind of error.
      Errors.NONE.maybeThrow();
      awaitFirstRequests(broker);
    }
    System.exit(0);
  }

  private static void serveOneCall(Cluster cluster, KafkaLink kafka, ServerSocket server)
      throws IOException, Undeliverable {
    var ledger =
        new Ledger(
            "a",
            "a-1",
            event -> {
              int size = cluster.format(Topic.EVENTS).encode(event).length;
              return CompletableFuture.completedFuture(new Position(0, size, 0));
            });
    ledger.enter(WorkerPhase.READY);
    ledger.beat(ProcessTree.of(ProcessHandle.current(), "STOKER_REHEARSAL").sample());
    var payload = new Payload("POST", "/", List.of(), ByteBuffer.allocate(1), null);
    var run = new RunAttempt("r", 1, RequestKind.CALL, payload);
    var orders = cluster.format(Topic.ASSIGNMENTS);
    Assignment order = orders.decode(orders.encode(new Assignment("a", "a-1", 0L, 0L, run)));
    Attempt attempt = ledger.admit(run, order.getLogOffset()).orElseThrow();
    try (ServerConnection connection = ServerPort.attach(server.getLocalPort()).take();
        Socket accepted = server.accept()) {
      accepted.getOutputStream().write(ANSWER.getBytes(UTF_8));
      Response answer =
          new HttpExchange(attempt, connection, kafka, ledger).run(RequestHead.of(run));
      ledger.finish(attempt, Outcome.answered(answer));
    }
  }

  /** The producer and the consumer have loaded most of what they need once each has spoken. */
  private static void awaitFirstRequests(ServerSocket broker) throws IOException {
    broker.setSoTimeout(PATIENCE_MILLIS);
    for (int spoken = 0; spoken < 2; ) {
      // Left open, or the same client would connect and be counted again.
      Socket client = broker.accept();
      client.setSoTimeout(PATIENCE_MILLIS);
      spoken += client.getInputStream().read() < 0 ? 0 : 1;
    }
  }
}
