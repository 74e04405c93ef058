package dev.stoker.gateway.call;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Pair;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Webhook;
import dev.stoker.gateway.access.Guards;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Query;
import dev.stoker.gateway.results.RequestKey;
import io.vertx.core.http.HttpServerRequest;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A caller's HTTP request as a protocol understands it, before it has a body. */
public final class Call {
  private static final int LONGEST_NAME = 256;
  private static final Pattern SECONDS = Pattern.compile("\\d{1,9}(\\.\\d{1,20})?");
  private static final Set<String> METHODS =
      Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS");

  /** What one protocol calls the headers that steer a request. */
  public record Steering(String priority, String runnerHint, String startWithin, String noRetry) {
    static final Steering NATIVE =
        new Steering(
            "X-Stoker-Priority",
            "X-Stoker-Runner-Hint",
            "X-Stoker-Start-Within",
            "X-Stoker-No-Retry");
  }

  private final HttpServerRequest request;
  private final RequestKey key;
  private final RequestSubmitted event;

  /** Only a queued call is retried: a waiting caller gets the failure and may choose for itself. */
  public Call(HttpServerRequest request, String app, RequestKind kind, String path, Query query) {
    String method = request.method().name();
    if (!METHODS.contains(method)) {
      throw new HttpError(405, "method_not_allowed", HttpError.quote(method) + " is not forwarded");
    }
    String idempotencyKey = kind == RequestKind.WEBSOCKET ? null : name(request, "Idempotency-Key");
    UUID id =
        idempotencyKey == null
            ? UUID.randomUUID()
            : UUID.nameUUIDFromBytes((app + "/" + idempotencyKey).getBytes(UTF_8));
    Payload payload =
        Payload.newBuilder()
            .setMethod(method)
            .setPath(Forwarding.target(path, query))
            .setHeaders(Forwarding.toServer(request.headers(), Guards.presentedKey(request)))
            .build();
    this.request = request;
    this.key = new RequestKey(app, id.toString());
    this.event =
        RequestSubmitted.newBuilder()
            .setRequestId(key.id())
            .setPayload(payload)
            .setKind(kind)
            .setRetry(kind == RequestKind.CALL)
            .setReusableIfRefused(idempotencyKey != null)
            .build();
    steer(Steering.NATIVE);
  }

  public RequestKey key() {
    return key;
  }

  /** Takes the settings that the caller gave under a protocol's header names. */
  public void steer(Steering names) {
    String priority = request.getHeader(names.priority());
    if (priority != null) {
      event.setPriority(priority(names.priority(), priority));
    }
    String hint = name(request, names.runnerHint());
    if (hint != null) {
      event.setRunnerHint(hint);
    }
    String seconds = request.getHeader(names.startWithin());
    if (seconds != null) {
      event.setStartWithinMillis(millis(names.startWithin(), seconds));
    }
    String noRetry = request.getHeader(names.noRetry());
    if (noRetry != null && !noRetry.matches("(?i)0|false|no")) {
      event.setRetry(false);
    }
  }

  /** Sets a header for the app's server, in place of any that the caller sent by that name. */
  public void header(String name, String value) {
    List<Pair> headers = event.getPayload().getHeaders();
    headers.removeIf(header -> header.getName().equalsIgnoreCase(name));
    headers.add(new Pair(name, value));
  }

  public void webhook(@Nullable Webhook webhook) {
    event.setWebhook(webhook);
  }

  /** Whether its caller can come back for it with the same idempotency key. */
  boolean isRepeatable() {
    return event.getReusableIfRefused();
  }

  RequestSubmitted event() {
    return event;
  }

  RequestSubmitted with(Payload payload) {
    return new RequestSubmitted(
        key.id(),
        payload,
        event.getKind(),
        event.getPriority(),
        event.getRunnerHint(),
        event.getStartWithinMillis(),
        event.getRetry(),
        event.getReusableIfRefused(),
        event.getWebhook());
  }

  static long millis(String header, String seconds) {
    if (!SECONDS.matcher(seconds).matches() || new BigDecimal(seconds).signum() == 0) {
      throw HttpError.invalid(
          header + " is " + HttpError.quote(seconds) + "; it must be a positive number of seconds");
    }
    return new BigDecimal(seconds).movePointRight(3).setScale(0, RoundingMode.UP).longValue();
  }

  private static Priority priority(String header, String value) {
    return switch (value.toLowerCase(Locale.ROOT)) {
      case "normal" -> Priority.NORMAL;
      case "low" -> Priority.LOW;
      default ->
          throw HttpError.invalid(
              header + " is " + HttpError.quote(value) + "; it must be normal or low");
    };
  }

  private static @Nullable String name(HttpServerRequest request, String header) {
    String value = request.getHeader(header);
    if (value != null && value.length() > LONGEST_NAME) {
      throw HttpError.invalid(header + " is longer than 256 characters");
    }
    return value == null || value.isEmpty() ? null : value;
  }
}
