package dev.stoker.gateway.http;

import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.HttpException;
import java.io.IOException;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns whatever ends a call into one JSON error, in the shape that the caller's client expects.
 */
public final class Problems {
  private static final Logger LOG = LoggerFactory.getLogger(Problems.class);
  private static final String SHAPE = "stoker.errorShape";
  private static final long LINGER_MILLIS = 5000;

  /** One protocol's error body. It may also set headers. */
  public interface Shape {
    Object body(HttpError error, HttpServerResponse response);
  }

  private Problems() {}

  public static void install(Router router) {
    router.route().failureHandler(Problems::answer);
    for (int status : new int[] {400, 404, 405}) {
      router.errorHandler(status, context -> answer(context, byStatus(status)));
    }
  }

  /** A handler that gives a route's errors a protocol's shape in place of Stoker's own. */
  public static Handler<RoutingContext> shapedAs(Shape shape) {
    return context -> context.put(SHAPE, shape).next();
  }

  /** The {@code error} member of Stoker's own bodies. */
  public static Object describe(HttpError error) {
    return new Described(error.code(), error.message());
  }

  /** Answers what is not HTTP, or passes the limits on a request's line and headers. */
  public static void unreadable(HttpServerRequest request) {
    Throwable cause = request.decoderResult().cause();
    HttpError error = HttpError.invalid("the request is not valid HTTP/1.1");
    if (cause instanceof TooLongHttpLineException) {
      error = new HttpError(414, "too_large", "the URL is longer than 8 KiB, the limit");
    } else if (cause instanceof TooLongHttpHeaderException) {
      error = new HttpError(431, "too_large", "the headers are larger than 16 KiB, the limit");
    }
    request
        .response()
        .setStatusCode(error.status())
        .putHeader("Content-Type", "application/json")
        .end(JsonText.of(Map.of("error", describe(error))) + "\n")
        .onComplete(either -> Connections.breakOff(request.connection()));
  }

  private record Described(String code, String message) {}

  private static void answer(RoutingContext context) {
    Throwable cause = context.failure();
    if (cause instanceof HttpError error) {
      answer(context, error);
    } else if (cause == null || cause instanceof HttpException || context.statusCode() < 500) {
      answer(context, byStatus(context.statusCode()));
    } else if (cause instanceof IOException && context.response().headWritten()) {
      Connections.breakOff(context.request().connection());
    } else if (!context.response().closed()) {
      // Neither path nor headers: they may hold credentials.
      LOG.error("A call failed unexpectedly", cause);
      answer(context, byStatus(500));
    }
  }

  private static HttpError byStatus(int status) {
    return switch (status) {
      case 404 -> new HttpError(404, "not_found", "no such route; /openapi.json lists them");
      case 405 -> new HttpError(405, "method_not_allowed", "this route takes another method");
      case 413 -> new HttpError(413, "too_large", "the body is too large for this route");
      default ->
          status >= 400 && status < 500
              ? new HttpError(
                  status, "invalid", "the request's path, query or headers are malformed")
              : new HttpError(500, "internal", "the gateway failed; its log has the cause");
    };
  }

  private static void answer(RoutingContext context, HttpError error) {
    HttpServerResponse response = context.response();
    if (response.closed() || response.ended()) {
      return;
    }
    if (response.headWritten()) {
      // Only a broken connection tells the caller that what it has is not the whole answer.
      Connections.breakOff(context.request().connection());
      return;
    }
    discardBody(context);
    error.retryAfterSeconds().ifPresent(s -> response.putHeader("Retry-After", Long.toString(s)));
    Shape shape = context.get(SHAPE);
    Object body = shape == null ? Map.of("error", describe(error)) : shape.body(error, response);
    Replies.json(context, error.status(), body);
  }

  /** Closing on a client that is still sending would reset it before it has read the error. */
  private static void discardBody(RoutingContext context) {
    HttpServerRequest request = context.request();
    if (request.isEnded()) {
      return;
    }
    if (request.headers().contains("Expect")) {
      // The client may now skip the body, and its next request must not be taken for it.
      context.response().putHeader("Connection", "close");
    }
    long linger =
        context.vertx().setTimer(LINGER_MILLIS, id -> Connections.breakOff(request.connection()));
    request.handler(ignored -> {}).endHandler(end -> context.vertx().cancelTimer(linger)).resume();
  }
}
