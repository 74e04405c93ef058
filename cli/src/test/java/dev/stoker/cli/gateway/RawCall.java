package dev.stoker.cli.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;

/** A call on a bare socket, for what Java's client will not send or do. */
final class RawCall implements AutoCloseable {
  final Socket socket;

  RawCall(Http gateway, String... lines) throws IOException {
    socket = new Socket(InetAddress.getLoopbackAddress(), gateway.port());
    socket.setSoTimeout((int) Product.PATIENCE.toMillis());
    write(String.join("\r\n", lines) + "\r\n\r\n");
  }

  /** The status line and headers of the answer to one call. */
  static String head(Http gateway, String... lines) throws IOException {
    try (RawCall call = new RawCall(gateway, lines)) {
      return call.readUntil("\r\n\r\n");
    }
  }

  void write(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
  }

  String readUntil(String end) throws IOException {
    StringBuilder text = new StringBuilder();
    byte[] piece = new byte[1024];
    while (text.indexOf(end) < 0) {
      int length = socket.getInputStream().read(piece);
      if (length < 0) {
        throw new IOException("closed after: " + text);
      }
      text.append(new String(piece, 0, length, ISO_8859_1));
    }
    return text.toString();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
