package dev.stoker.worker.handler;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** One call to a {@link Handler}. */
public final class Request {
  private final String method;
  private final String path;
  private final Map<String, List<String>> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final byte[] body;

  /** Makes a request, as a handler's own tests will want to. */
  public Request(String method, String path, Map<String, List<String>> headers, byte[] body) {
    this.method = method;
    this.path = path;
    this.headers.putAll(headers);
    this.body = body;
  }

  public String method() {
    return method;
  }

  /** The path and query as they were sent, beginning with a slash. */
  public String path() {
    return path;
  }

  /** The first header of this name, in any letter case. */
  public Optional<String> header(String name) {
    return headers.getOrDefault(name, List.of()).stream().findFirst();
  }

  public byte[] body() {
    return body;
  }

  /** The body as UTF-8. */
  public String text() {
    return new String(body, UTF_8);
  }
}
