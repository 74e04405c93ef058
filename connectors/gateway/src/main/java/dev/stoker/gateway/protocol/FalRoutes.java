package dev.stoker.gateway.protocol;

import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.gateway.access.Guards;
import dev.stoker.gateway.call.Call;
import dev.stoker.gateway.call.Calls;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Problems;
import dev.stoker.gateway.http.Replies;
import dev.stoker.gateway.results.RequestKey;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Future;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.Map;

/**
 * fal's queue at {@code /fal/OWNER/APP}, its direct calls at {@code /fal/run/OWNER/APP}, and both
 * through the proxy header at {@code /fal}.
 */
final class FalRoutes {
  static final String STYLE = "fal";
  private static final String ID_HEADER = "X-Fal-Request-Id";
  private static final String WEBHOOK = "fal_webhook";
  private static final Call.Steering STEERING =
      new Call.Steering(
          "X-Fal-Queue-Priority", "X-Fal-Runner-Hint", "X-Fal-Request-Timeout", "X-Fal-No-Retry");

  private final RouteParts parts;
  private final Calls calls;

  FalRoutes(RouteParts parts) {
    this.parts = parts;
    this.calls = parts.calls();
  }

  void mount(Router router) {
    parts.serve(
        router.routeWithRegex("/fal(?:/.*)?").handler(Problems.shapedAs(FalDocuments::error)),
        STYLE,
        this::serve);
  }

  private Future<Void> serve(RoutingContext context) {
    FalTarget target = target(context);
    Guards.require(context, target.app());
    RequestKey key = new RequestKey(target.app(), target.rest());
    return switch (target.action()) {
      case RUN ->
          context.request().canUpgradeToWebSocket()
              ? parts.sockets().open(context, call(context, target, RequestKind.WEBSOCKET))
              : parts.run(context, call(context, target, RequestKind.STREAM));
      case SUBMIT -> submit(context, target);
      case STATUS ->
          calls.find(key).compose(now -> Replies.json(context, 200, status(context, target, now)));
      case STATUS_STREAM ->
          calls
              .follow(context, key)
              .compose(
                  watch -> StatusStream.send(context, watch, now -> status(context, target, now)));
      case RESULT -> result(context, key);
      case CANCEL -> cancel(context, key);
    };
  }

  private Future<Void> submit(RoutingContext context, FalTarget target) {
    Call call = call(context, target, RequestKind.CALL);
    call.webhook(parts.webhook(target.query().get(WEBHOOK), STYLE));
    return parts
        .enqueue(context, call)
        .compose(
            result -> {
              // The clients' type for this answer has no other status.
              Map<String, Object> status = status(context, target, result);
              status.put("status", "IN_QUEUE");
              status.putIfAbsent("queue_position", 0);
              status.remove("logs");
              status.put("gateway_request_id", result.getRequestId());
              return Replies.json(context, 200, status);
            });
  }

  private Future<Void> result(RoutingContext context, RequestKey key) {
    return calls
        .find(key)
        .compose(
            result -> {
              if (key.id().matches("[ -~]+")) {
                context.response().putHeader(ID_HEADER, key.id());
              }
              if (!Derived.isFinal(result)) {
                throw new HttpError(400, "in_progress", "the request has not finished");
              }
              return calls.follow(context, key);
            })
        .compose(watch -> parts.answers().relay(context, watch));
  }

  private Future<Void> cancel(RoutingContext context, RequestKey key) {
    return calls
        .find(key)
        .compose(
            result ->
                Derived.isFinal(result)
                    ? verdict(context, 400, "ALREADY_COMPLETED")
                    : calls
                        .cancel(key)
                        .compose(v -> verdict(context, 202, "CANCELLATION_REQUESTED")),
            cause ->
                cause instanceof HttpError error && error.status() == 404
                    ? verdict(context, 404, "NOT_FOUND")
                    : Future.failedFuture(cause));
  }

  private Map<String, Object> status(RoutingContext context, FalTarget target, Result result) {
    int position = result.getStatus() == RequestStatus.QUEUED ? calls.queuePosition(result) : 0;
    String endpoint = Replies.origin(context) + "/fal/" + target.owner() + "/" + target.app();
    return FalDocuments.status(result, position, endpoint);
  }

  private static Future<Void> verdict(RoutingContext context, int status, String word) {
    return Replies.json(context, status, Map.of("status", word));
  }

  private static Call call(RoutingContext context, FalTarget target, RequestKind kind) {
    Call call =
        new Call(
            context.request(), target.app(), kind, target.rest(), target.query().without(WEBHOOK));
    call.steer(STEERING);
    call.header(ID_HEADER, call.key().id());
    context.response().putHeader(ID_HEADER, call.key().id());
    return call;
  }

  private static FalTarget target(RoutingContext context) {
    HttpServerRequest request = context.request();
    String method = request.method().name();
    String url = request.getHeader("X-Fal-Target-Url");
    if (url != null) {
      return FalTarget.ofUrl(method, url);
    }
    boolean direct = context.normalizedPath().startsWith("/fal/run/");
    return FalTarget.of(
        !direct, method, RoutePaths.after(context, direct ? 2 : 1), request.query());
  }
}
