package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Pair;
import dev.stoker.avro.Payload;
import dev.stoker.avro.RunAttempt;
import java.util.HexFormat;
import java.util.regex.Pattern;

/**
 * A request line and headers that are safe to write. Any producer can fill a {@link Payload}, so
 * nothing in it may end a line, frame the body or name another host.
 */
final class RequestHead {
  static final String REQUEST_ID = "x-stoker-request-id";
  static final String ATTEMPT = "x-stoker-attempt";

  private static final Pattern TOKEN = Pattern.compile("[A-Za-z0-9!#$%&'*+.^_`|~-]+");

  private final String method;
  private final String target;
  private final StringBuilder headers = new StringBuilder();

  RequestHead(String method, String path) throws Undeliverable {
    if (!TOKEN.matcher(method).matches() || method.equalsIgnoreCase("CONNECT")) {
      throw new Undeliverable("the method is not one that a server can be sent");
    }
    if (!path.startsWith("/")) {
      throw new Undeliverable("the path must begin with a slash");
    }
    this.method = method;
    this.target = percentEncoded(path);
  }

  static RequestHead of(RunAttempt run) throws Undeliverable {
    Payload payload = run.getPayload();
    var head = new RequestHead(payload.getMethod(), payload.getPath());
    for (Pair header : Headers.toServer(payload.getHeaders())) {
      head.add(header.getName(), header.getValue());
    }
    head.add(REQUEST_ID, percentEncoded(run.getRequestId()));
    head.add(ATTEMPT, Integer.toString(run.getAttempt()));
    return head;
  }

  String method() {
    return method;
  }

  void add(String name, String value) throws Undeliverable {
    if (!TOKEN.matcher(name).matches()) {
      throw new Undeliverable("a header's name has a character that HTTP forbids");
    }
    boolean wide = false;
    for (int i = 0; i < value.length(); i++) {
      char c = value.charAt(i);
      if ((c < ' ' && c != '\t') || c == 0x7f) {
        throw new Undeliverable("a header's value has a control character");
      }
      wide |= c > 0xff;
    }
    // A gateway hands on bytes as Latin-1; a producer's wider text goes as UTF-8.
    String bytes = wide ? new String(value.getBytes(UTF_8), ISO_8859_1) : value;
    headers.append(name).append(": ").append(bytes).append("\r\n");
  }

  byte[] toBytes(String authority) {
    return (method + " " + target + " HTTP/1.1\r\nHost: " + authority + "\r\n" + headers + "\r\n")
        .getBytes(ISO_8859_1);
  }

  private static String percentEncoded(String text) {
    var encoded = new StringBuilder(text.length());
    for (byte b : text.getBytes(UTF_8)) {
      if (b > ' ' && b != 0x7f && b != '#') {
        encoded.append((char) b);
      } else {
        encoded.append('%').append(HexFormat.of().withUpperCase().toHexDigits(b));
      }
    }
    return encoded.toString();
  }
}
