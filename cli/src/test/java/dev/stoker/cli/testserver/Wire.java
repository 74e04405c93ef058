package dev.stoker.cli.testserver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/** Just enough HTTP/1.1, on a bare socket so that the server can see and cause disconnects. */
final class Wire {
  record Request(String method, String target, Map<String, String> headers, ByteBuffer body) {}

  final DataInputStream in;
  final DataOutputStream out;
  private final Socket socket;

  Wire(Socket socket) throws IOException {
    this.socket = socket;
    socket.setTcpNoDelay(true);
    in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
    out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream()));
  }

  static String quote(String text) {
    return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + '"';
  }

  /** The next request, or null once the caller has closed the connection. */
  Request read() throws IOException {
    String[] start = line().split(" ", -1);
    if (start.length != 3) {
      return null;
    }
    Map<String, String> headers = new LinkedHashMap<>();
    for (String line = line(); !line.isEmpty(); line = line()) {
      String[] header = line.split(":", 2);
      headers.merge(header[0].toLowerCase(Locale.ROOT), header[1].strip(), (a, b) -> a + ", " + b);
    }
    byte[] body = new byte[Integer.parseInt(headers.getOrDefault("content-length", "0"))];
    in.readFully(body);
    return new Request(start[0], start[1], headers, ByteBuffer.wrap(body));
  }

  void head(int status, Map<String, String> headers) throws IOException {
    var head = new StringBuilder("HTTP/1.1 ").append(status).append(" Test\r\n");
    headers.forEach((name, value) -> head.append(name).append(": ").append(value).append("\r\n"));
    out.write(head.append("\r\n").toString().getBytes(ISO_8859_1));
  }

  /** Writes one chunk; an empty one ends the body. */
  void chunk(String text) throws IOException {
    int length = text.getBytes(UTF_8).length;
    out.write((Integer.toHexString(length) + "\r\n" + text + "\r\n").getBytes(UTF_8));
    out.flush();
  }

  /** Waits, but fails as soon as the caller closes its side. */
  void watch(int millis) throws IOException {
    socket.setSoTimeout(millis);
    try {
      if (in.read() < 0) {
        throw new EOFException();
      }
    } catch (SocketTimeoutException e) {
      // Still connected.
    }
    socket.setSoTimeout(0);
  }

  private String line() throws IOException {
    var line = new ByteArrayOutputStream();
    for (int b = in.read(); b >= 0 && b != '\n'; b = in.read()) {
      line.write(b);
    }
    return line.toString(ISO_8859_1).strip();
  }
}
