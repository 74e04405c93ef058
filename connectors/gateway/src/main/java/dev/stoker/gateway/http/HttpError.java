package dev.stoker.gateway.http;

import dev.stoker.avro.Failure;
import java.util.Locale;
import java.util.OptionalLong;

/** Ends a call with an error that the caller may read. The route's protocol gives it its shape. */
public final class HttpError extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final long NEVER = -1;

  private final int status;
  private final String code;
  private final long retryAfterMillis;

  /** The code names the cause for programs, in snake case; the message, for people. */
  public HttpError(int status, String code, String message) {
    this(status, code, message, NEVER);
  }

  private HttpError(int status, String code, String message, long retryAfterMillis) {
    super(message, null, false, false);
    this.status = status;
    this.code = code;
    this.retryAfterMillis = retryAfterMillis;
  }

  public static HttpError of(Failure failure) {
    Long retryAfter = failure.getRetryAfterMillis();
    int status = failure.getStatus();
    return new HttpError(
        status >= 400 && status <= 599 ? status : 502,
        failure.getKind().name().toLowerCase(Locale.ROOT),
        failure.getMessage(),
        retryAfter == null ? NEVER : retryAfter);
  }

  public static HttpError invalid(String message) {
    return new HttpError(400, "invalid", message);
  }

  /** A passing condition, worth another try in a second. */
  public static HttpError unavailable(String message) {
    return new HttpError(503, "unavailable", message, 1000);
  }

  /** A caller's text, short enough to stand in a message. */
  public static String quote(String text) {
    return "'" + (text.length() > 80 ? text.substring(0, 80) + "..." : text) + "'";
  }

  public int status() {
    return status;
  }

  public String code() {
    return code;
  }

  public String message() {
    return String.valueOf(getMessage());
  }

  OptionalLong retryAfterSeconds() {
    return retryAfterMillis == NEVER
        ? OptionalLong.empty()
        : OptionalLong.of(Math.max(1, (retryAfterMillis + 999) / 1000));
  }
}
