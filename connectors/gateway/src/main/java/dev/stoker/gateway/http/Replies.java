package dev.stoker.gateway.http;

import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.net.HostAndPort;
import io.vertx.ext.web.RoutingContext;
import java.util.function.Function;

/** Writes the gateway's own answers. */
public final class Replies {
  private Replies() {}

  /** A route handler whose failure, now or later, becomes the call's error. */
  public static Handler<RoutingContext> by(Function<RoutingContext, Future<?>> action) {
    return context -> action.apply(context).onFailure(context::fail);
  }

  public static Future<Void> json(RoutingContext context, int status, Object value) {
    HttpServerResponse response = context.response();
    response.setStatusCode(status).putHeader("Content-Type", "application/json");
    return response.putHeader("Cache-Control", "no-store").end(JsonText.of(value) + "\n");
  }

  /** The gateway as this caller reaches it, also through a proxy that ends TLS. */
  public static String origin(RoutingContext context) {
    HttpServerRequest request = context.request();
    HostAndPort host = request.authority();
    boolean secure = request.isSSL() || "https".equals(request.getHeader("X-Forwarded-Proto"));
    return (secure ? "https://" : "http://") + (host == null ? request.localAddress() : host);
  }
}
