package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Whatever a model server writes, on its port or as its output. */
class ServerBytesPropertiesTest {
  private static final String ANSWER =
      "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\nbody\r\n0\r\nA: b\r\n\r\n";

  @Property(tries = 300, seed = "1")
  void damagedAnswerIsReadOrEndsInAnIoException(@ForAll int place, @ForAll byte value)
      throws Exception {
    byte[] bytes = ANSWER.getBytes(ISO_8859_1);
    bytes[Math.floorMod(place, bytes.length)] = value;
    try (var listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      ServerPort port = ServerPort.attach(listener.getLocalPort());
      ServerConnection connection = port.take();
      try (Socket server = listener.accept()) {
        server.getOutputStream().write(bytes);
      }
      try (connection) {
        var answer = connection.receive(new RequestHead("GET", "/"));
        assertThat(answer.body().readAllBytes()).hasSizeLessThan(bytes.length);
      } catch (IOException refused) {
        assertThat(new String(bytes, ISO_8859_1)).isNotEqualTo(ANSWER);
      } finally {
        port.close();
      }
    }
  }

  @Property(tries = 300, seed = "1")
  void anyOutputGivesBoundedLinesWithoutTheSecret(
      @ForAll byte[] noise, @ForAll @IntRange(max = 2 * ServerOutput.MAX_LINE_BYTES) int padding) {
    var secrets = new Secrets(Map.of(WorkerSettings.MASKED, "A", "A", "hf_abcdef"));
    var output = new ServerOutput(secrets, new PrintStream(OutputStream.nullOutputStream()));
    String around = new String(noise, ISO_8859_1);
    String text = around + "x".repeat(padding) + "hf_abcdef" + around;

    output.read(new ByteArrayInputStream(text.getBytes(ISO_8859_1)));

    assertThat(output.takeBatch().orElseThrow().lines())
        .isNotEmpty()
        .allSatisfy(
            line ->
                assertThat(line)
                    .doesNotContain("hf_abcdef", "\n", "\r")
                    .hasSizeLessThan(ServerOutput.MAX_LINE_BYTES + 50));
  }
}
