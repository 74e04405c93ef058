package dev.stoker.gateway.protocol;

import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Query;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a fal URL asks for. The owner is ignored, since apps have none.
 *
 * @param rest the request's id for the actions on one, and otherwise the path for the server
 */
record FalTarget(Action action, String owner, String app, String rest, Query query) {
  private static final Pattern URL =
      Pattern.compile("(?i)https?://(queue\\.)?fal\\.run(/[^?#]*)(?:\\?([^#]*))?");
  private static final Pattern ENDPOINT = Pattern.compile("/([\\w.~%-]+)/([\\w.-]+)(/.*)?");
  private static final Pattern REQUEST =
      Pattern.compile("/requests/([^/]+)(|/response|/status|/status/stream|/cancel)/?");

  enum Action {
    RUN,
    SUBMIT,
    STATUS,
    STATUS_STREAM,
    RESULT,
    CANCEL
  }

  /** Reads the URL that the client meant to call. It is only ever read, never fetched. */
  static FalTarget ofUrl(String method, String url) {
    Matcher parts = URL.matcher(url);
    if (!parts.matches()) {
      throw HttpError.invalid(
          "x-fal-target-url must be on queue.fal.run or fal.run; fal's storage, token and"
              + " realtime services are not served");
    }
    return of(parts.group(1) != null, method, parts.group(2), parts.group(3));
  }

  static FalTarget of(boolean queue, String method, String path, @Nullable String rawQuery) {
    Matcher endpoint = ENDPOINT.matcher(path);
    if (!endpoint.matches()) {
      throw new HttpError(404, "not_found", "a fal endpoint is OWNER/APP, with any owner");
    }
    String rest = endpoint.group(3) == null ? "/" : endpoint.group(3);
    Query query = Query.of(rawQuery);
    Matcher request = REQUEST.matcher(rest);
    Action action = queue ? Action.SUBMIT : Action.RUN;
    if (queue && request.matches()) {
      action = onRequest(method, request.group(2));
      rest = decode(request.group(1));
    } else if (queue && (method.equals("GET") || method.equals("HEAD"))) {
      throw wrongMethod("POST");
    }
    return new FalTarget(action, endpoint.group(1), endpoint.group(2), rest, query);
  }

  private static Action onRequest(String method, String suffix) {
    String expected = suffix.equals("/cancel") ? "PUT" : "GET";
    if (!method.toUpperCase(Locale.ROOT).equals(expected)) {
      throw wrongMethod(expected);
    }
    return switch (suffix) {
      case "/status" -> Action.STATUS;
      case "/status/stream" -> Action.STATUS_STREAM;
      case "/cancel" -> Action.CANCEL;
      default -> Action.RESULT;
    };
  }

  private static String decode(String id) {
    try {
      return URLDecoder.decode(id.replace("+", "%2B"), StandardCharsets.UTF_8);
    } catch (IllegalArgumentException e) {
      throw HttpError.invalid("the request's id has a % that two hex digits do not follow");
    }
  }

  private static HttpError wrongMethod(String expected) {
    return new HttpError(405, "method_not_allowed", "this route takes " + expected);
  }
}
