package dev.stoker.cli.faults;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;

/** Calls that pass a gateway's limits, and that an HTTP client would not finish sending. */
final class Oversized {
  private Oversized() {}

  /** The status line that answers this head, followed by so many chunks of 1 MiB and no end. */
  static String answer(Http gateway, String target, String header, int mebibytes)
      throws IOException {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), gateway.port())) {
      socket.setSoTimeout((int) Product.PATIENCE.toMillis());
      byte[] chunk = ("100000\r\n" + "x".repeat(1 << 20) + "\r\n").getBytes(US_ASCII);
      String head =
          "POST %s HTTP/1.1\r\nHost: 127.0.0.1:%d\r\n%s\r\n\r\n"
              .formatted(target, gateway.port(), header);
      try {
        socket.getOutputStream().write(head.getBytes(US_ASCII));
        for (int i = 0; i < mebibytes && socket.getInputStream().available() == 0; i++) {
          socket.getOutputStream().write(chunk);
        }
      } catch (IOException hungUp) {
        // The answer came first.
      }
      return new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII))
          .readLine();
    }
  }
}
