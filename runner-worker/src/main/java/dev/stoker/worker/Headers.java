package dev.stoker.worker;

import dev.stoker.avro.Pair;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apache.hc.core5.http.HttpResponse;

/** Which headers cross the worker. */
final class Headers {
  private static final int MAX_ANSWER_CHARS = 65_536;

  /** These describe one connection or its framing, so each hop writes its own. */
  private static final Set<String> PER_HOP =
      Set.of(
          "connection",
          "content-length",
          "expect",
          "host",
          "http2-settings",
          "keep-alive",
          "proxy-authenticate",
          "proxy-authorization",
          "proxy-connection",
          "sec-websocket-accept",
          "sec-websocket-extensions",
          "sec-websocket-key",
          "sec-websocket-version",
          "te",
          "trailer",
          "transfer-encoding",
          "upgrade");

  private Headers() {}

  /** A compressed answer would hide its tokens, and only the worker says which attempt this is. */
  static List<Pair> toServer(List<Pair> headers) {
    return endToEnd(headers, "accept-encoding", RequestHead.REQUEST_ID, RequestHead.ATTEMPT);
  }

  static List<Pair> fromServer(HttpResponse head) throws Undeliverable {
    List<Pair> headers =
        Arrays.stream(head.getHeaders()).map(h -> new Pair(h.getName(), h.getValue())).toList();
    if (headers.stream().mapToInt(h -> h.getName().length() + h.getValue().length()).sum()
        > MAX_ANSWER_CHARS) {
      throw new Undeliverable("the answer's headers are larger than 64 KiB");
    }
    return endToEnd(headers);
  }

  private static List<Pair> endToEnd(List<Pair> headers, String... alsoDropped) {
    Set<String> dropped = new HashSet<>(List.of(alsoDropped));
    for (Pair header : headers) {
      if (header.getName().equalsIgnoreCase("connection")) {
        for (String name : header.getValue().split(",", -1)) {
          dropped.add(name.strip().toLowerCase(Locale.ROOT));
        }
      }
    }
    List<Pair> kept = new ArrayList<>();
    for (Pair header : headers) {
      String name = header.getName().toLowerCase(Locale.ROOT);
      if (!PER_HOP.contains(name) && !dropped.contains(name)) {
        kept.add(header);
      }
    }
    return kept;
  }
}
