package dev.stoker.gateway.http;

import dev.stoker.gateway.access.Guards;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.EventLog;
import io.vertx.core.Handler;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.BodyHandler;

/** What pages that are served beside the protocols need. A route without a guard is public. */
public record Site(Router router, Cluster cluster, AppViews views, EventLog events, Guards guards) {
  private static final int SMALL_BODY_BYTES = 64 << 10;

  public Handler<RoutingContext> caller() {
    return guards::caller;
  }

  public Handler<RoutingContext> admin() {
    return guards::admin;
  }

  public boolean mayUse(RoutingContext context, String app) {
    return Guards.mayUse(context, app);
  }

  /** Makes {@code context.body()} available. It may follow a guard. */
  @SuppressWarnings("UnnecessaryMethodReference")
  public Handler<RoutingContext> smallBody() {
    // As a plain handler, since the router wants a BodyHandler before all others.
    return BodyHandler.create(false).setBodyLimit(SMALL_BODY_BYTES)::handle;
  }
}
