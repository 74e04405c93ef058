package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The port, its connections and its probes, against a server whose every byte the test writes. */
class ServerPortTest {
  private final ServerSocket listener = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
  private final ServerPort port = ServerPort.attach(listener.getLocalPort());

  ServerPortTest() throws IOException {}

  @AfterEach
  void close() throws IOException {
    port.close();
    listener.close();
  }

  @Test
  void portThatAnotherServerHasOrAwaitsIsRefused() throws IOException {
    ServerPort awaited = ServerPort.reserve(0);

    assertThatIOException().isThrownBy(() -> ServerPort.reserve(awaited.number()));
    assertThatIOException()
        .isThrownBy(() -> ServerPort.reserve(port.number()))
        .withMessageContaining("cannot use port " + port.number());
    awaited.close();
  }

  @Test
  void connectionThatTheServerClosedIsNotUsedAgain() throws IOException {
    ServerConnection first = port.take();
    listener.accept().close();
    await().until(() -> !first.isQuiet());
    port.keep(first);

    assertThat(port.take()).isNotSameAs(first);
  }

  @Test
  void interimAnswersArePassedOverAndAnOldServersBodyEndsWithItsConnection() throws Exception {
    var answer = answerWith("HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.0 201 Made\r\n\r\nbody");

    assertThat(answer.status()).isEqualTo(201);
    assertThat(answer.body().readAllBytes()).asString(UTF_8).isEqualTo("body");
    assertThat(answer.allowsReuse()).isFalse();
  }

  @Test
  void truncatedBodyIsAFailure() throws Exception {
    var sized = answerWith("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nbody");
    var chunked = answerWith("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n");

    assertThatIOException().isThrownBy(() -> sized.body().readAllBytes());
    assertThatIOException().isThrownBy(() -> chunked.body().readAllBytes());
  }

  @Test
  void answerThatIsNotHttpIsAFailure() {
    assertThatIOException().isThrownBy(() -> answerWith("hello\r\n"));
    assertThatIOException().isThrownBy(() -> answerWith("HTTP/1.1 200 " + "x".repeat(20_000)));
  }

  @Test
  void silenceIsExcusedForAsLongAsTheServerIsBusy() {
    var asked = new AtomicInteger();
    var probe = new Probe(port, "/health", 5, () -> asked.incrementAndGet() < 10);

    assertThat(probe.problem()).contains("GET /health failed: no answer within 5 ms");
    assertThat(asked).hasValueGreaterThanOrEqualTo(10);
  }

  private ServerConnection.Answer answerWith(String bytes) throws IOException, Undeliverable {
    ServerConnection connection = port.take();
    try (Socket server = listener.accept()) {
      server.getOutputStream().write(bytes.getBytes(UTF_8));
    }
    return connection.receive(new RequestHead("GET", "/"));
  }
}
