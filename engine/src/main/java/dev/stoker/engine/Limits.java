package dev.stoker.engine;

import dev.stoker.avro.Pair;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Response;
import dev.stoker.avro.Webhook;
import dev.stoker.engine.config.ConfigCheck;
import dev.stoker.engine.scaling.Words;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Bounds on what events may carry. An output or store entry that Kafka refused as too large would
 * be derived again for ever, so nothing unbounded is stored or passed on.
 */
final class Limits {
  private static final int ID_CHARS = 128;
  private static final int HINT_CHARS = 256;
  private static final int URL_CHARS = 2048;
  private static final int INLINE_BODY_BYTES = 256 * 1024;
  private static final int HEAD_CHARS = 128 * 1024;
  private static final int MESSAGE_CHARS = 1000;
  private static final int LOG_LINES = 20;
  private static final int PLACEMENT_CHARS = 4096;
  private static final long TOKENS = 1_000_000_000;

  private Limits() {}

  static boolean isId(String id) {
    return !id.isEmpty() && id.length() <= ID_CHARS;
  }

  /** Why the request cannot be taken, or null. */
  static @Nullable String problem(RequestSubmitted request) {
    Payload payload = request.getPayload();
    Webhook webhook = request.getWebhook();
    if (!isId(request.getRequestId())) {
      return "a request id must have 1 to " + ID_CHARS + " characters";
    }
    if (request.getRunnerHint() != null && request.getRunnerHint().length() > HINT_CHARS) {
      return "a runner hint may have at most " + HINT_CHARS + " characters";
    }
    if (webhook != null
        && (webhook.getUrl().length() > URL_CHARS || webhook.getStyle().length() > ID_CHARS)) {
      return "a webhook URL may have at most " + URL_CHARS + " characters";
    }
    if (payload.getBody().remaining() > INLINE_BODY_BYTES) {
      return "a body in the log may have at most " + INLINE_BODY_BYTES + " bytes";
    }
    if (payload.getMethod().length() + payload.getPath().length() + chars(payload.getHeaders())
        > HEAD_CHARS) {
      return "the path and headers may have at most " + HEAD_CHARS + " characters";
    }
    return null;
  }

  static boolean fits(Response response) {
    return response.getBody().remaining() <= INLINE_BODY_BYTES
        && chars(response.getHeaders()) <= HEAD_CHARS;
  }

  static boolean fits(Placement placement) {
    return isId(placement.getProvisioner())
        && placement.getMachineType().length() <= ID_CHARS
        && chars(placement) <= PLACEMENT_CHARS;
  }

  static long chars(Placement placement) {
    return placement.getProvisioner().length()
        + placement.getHost().length()
        + placement.getMachineType().length()
        + placement.getGpus().stream().mapToLong(gpu -> gpu.length() + 1L).sum();
  }

  static String id(String id) {
    return Words.clip(id, ID_CHARS);
  }

  static String message(String message) {
    return Words.clip(message, MESSAGE_CHARS);
  }

  static List<String> logTail(List<String> lines) {
    return lines.stream().skip(Math.max(0, lines.size() - LOG_LINES)).map(Limits::message).toList();
  }

  static long millis(long millis) {
    return within(millis, ConfigCheck.LONGEST_MILLIS);
  }

  static long tokens(long tokens) {
    return within(tokens, TOKENS);
  }

  static long within(long value, long most) {
    return Math.max(0, Math.min(value, most));
  }

  private static long chars(List<Pair> headers) {
    long chars = 0;
    for (Pair header : headers) {
      chars += header.getName().length() + header.getValue().length() + 2L;
    }
    return chars;
  }
}
