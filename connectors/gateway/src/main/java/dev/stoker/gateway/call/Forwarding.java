package dev.stoker.gateway.call;

import dev.stoker.avro.Pair;
import dev.stoker.gateway.access.Guards;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Query;
import io.vertx.core.MultiMap;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Decides what of a caller's request reaches the app's server, and what of the answer comes back.
 */
final class Forwarding {
  private static final Pattern NAME = Pattern.compile("[!#$%&'*+.^_`|~0-9A-Za-z-]+");
  private static final Pattern VALUE = Pattern.compile("[\\t\\x20-\\x7e\\x80-\\xff]*");
  private static final Pattern DOT_SEGMENT =
      Pattern.compile("(?i)(/|%2f|\\\\|%5c)(\\.|%2e){1,2}($|/|%2f|\\\\|%5c|;)");
  private static final Pattern UNSAFE_IN_URL =
      Pattern.compile("[^A-Za-z0-9._~!$&'()*+,;=:@/?%-]|%(?![0-9A-Fa-f]{2})");

  /** Headers about one connection or its framing. */
  private static final Pattern PER_HOP =
      Pattern.compile(
          "connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|content-length"
              + "|http2-settings|sec-websocket-(key|accept|version|extensions)");

  /** Credentials go by many names; these words in a header's name mark one. */
  private static final Pattern CREDENTIAL =
      Pattern.compile(
          "(.*[-_.])?(auth|authorization|authentication|cookie2?|key|apikey|(access|auth)?token"
              + "|secret|password|credentials?|jwt|assertion|oidc)([-_.].*)?");

  /** Headers for the gateway, or that would let a caller pose as a proxy. Bodies stay readable. */
  private static final Pattern FOR_GATEWAY =
      Pattern.compile(
          "host|expect|accept-encoding|origin|referer|forwarded|x-forwarded-.*|x-real-ip"
              + "|x-stoker-.*|x-fal-target-url");

  /** Headers with which an app would speak for the gateway's whole origin. */
  private static final Pattern FOR_ORIGIN =
      Pattern.compile(
          "set-cookie2?|access-control-.*|clear-site-data|strict-transport-security|alt-svc"
              + "|service-worker-allowed|report-to|reporting-endpoints|nel|refresh"
              + "|www-authenticate|x-content-type-options|x-stoker-.*|x-fal-request-id");

  private Forwarding() {}

  /** The path and query for the server: they begin with one slash, and are valid in any URL. */
  static String target(String path, Query query) {
    String rooted = "/" + path.replaceFirst("^/+", "");
    if (DOT_SEGMENT.matcher(rooted).find()) {
      throw HttpError.invalid("the path must not have a '.' or '..' segment");
    }
    return escape(rooted).replace("?", "%3F")
        + escape(query.without(Guards.KEY_PARAMETER, "fal_jwt_token").toString());
  }

  /** The caller's headers, without credentials; {@code key} is the one that the caller showed. */
  static List<Pair> toServer(MultiMap headers, @Nullable String key) {
    Set<String> perHop = new HashSet<>();
    headers.getAll("Connection").forEach(value -> perHop.addAll(items(lower(value))));
    List<Pair> forwarded = new ArrayList<>();
    for (Map.Entry<String, String> header : headers) {
      String name = lower(header.getKey());
      String value = header.getValue();
      if (name.equals("sec-websocket-protocol")) {
        // Browsers cannot set headers on a WebSocket, so some clients put their key here.
        value =
            items(value).stream()
                .filter(protocol -> !CREDENTIAL.matcher(lower(protocol)).matches())
                .collect(Collectors.joining(", "));
        if (value.isEmpty()) {
          continue;
        }
      }
      boolean secret =
          CREDENTIAL.matcher(name).matches()
              || (key != null && key.length() >= 16 && value.contains(key));
      if (!secret && !perHop.contains(name) && passes(name, value, FOR_GATEWAY)) {
        forwarded.add(new Pair(name, value));
      }
    }
    return forwarded;
  }

  /** Adds the server's headers to a response. */
  static void toCaller(List<Pair> headers, MultiMap response) {
    for (Pair header : headers) {
      String value = header.getValue().strip();
      if (passes(lower(header.getName()), value, FOR_ORIGIN)) {
        response.add(header.getName(), value);
      }
    }
    // An app's page gets an origin of its own and no scripts. Further policies only add limits.
    response.add("Content-Security-Policy", "sandbox");
  }

  private static boolean passes(String name, String value, Pattern withheld) {
    return NAME.matcher(name).matches()
        && VALUE.matcher(value).matches()
        && !PER_HOP.matcher(name).matches()
        && !withheld.matcher(name).matches();
  }

  /** HTTP gives the gateway one character for each byte. */
  private static String escape(String text) {
    return UNSAFE_IN_URL
        .matcher(text)
        .replaceAll(found -> String.format("%%%02X", found.group().charAt(0) & 0xff));
  }

  private static List<String> items(String list) {
    return List.of(list.strip().split("\\s*,\\s*", -1));
  }

  private static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }
}
