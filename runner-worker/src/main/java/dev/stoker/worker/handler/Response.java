package dev.stoker.worker.handler;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A {@link Handler}'s answer. Its status is 200 unless changed. Instances are immutable. */
public final class Response {
  /** Writes a streamed body. */
  @FunctionalInterface
  public interface Body {
    /** Each flush reaches the caller. Once the request is cancelled, writing soon fails. */
    void writeTo(OutputStream out) throws Exception;
  }

  static final long STREAMED = -1;

  final int status;
  final List<Map.Entry<String, String>> headers;
  final long length;
  final Body body;

  private Response(int status, List<Map.Entry<String, String>> headers, long length, Body body) {
    this.status = status;
    this.headers = headers;
    this.length = length;
    this.body = body;
  }

  public static Response text(String text) {
    return bytes("text/plain; charset=utf-8", text.getBytes(UTF_8));
  }

  public static Response json(String json) {
    return bytes("application/json", json.getBytes(UTF_8));
  }

  public static Response bytes(String contentType, byte[] body) {
    return new Response(200, List.of(), body.length, out -> out.write(body))
        .withHeader("Content-Type", contentType);
  }

  /** An answer that is relayed as it is written. */
  public static Response stream(String contentType, Body body) {
    return new Response(200, List.of(), STREAMED, body).withHeader("Content-Type", contentType);
  }

  /** Queued requests are retried after 503, which also replaces the runner, and after 504. */
  public Response withStatus(int newStatus) {
    if (newStatus < 200 || newStatus > 599) {
      throw new IllegalArgumentException("status is " + newStatus + "; it must be from 200 to 599");
    }
    return new Response(newStatus, headers, length, body);
  }

  public Response withHeader(String name, String value) {
    if ((name + value).chars().anyMatch(c -> (c < ' ' && c != '\t') || c > 0xff)) {
      throw new IllegalArgumentException("a header must be one line of Latin-1 text");
    }
    List<Map.Entry<String, String>> more = new ArrayList<>(headers);
    more.add(Map.entry(name, value));
    return new Response(status, more, length, body);
  }
}
