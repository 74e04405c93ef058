package dev.stoker.gateway;

import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Replies;
import dev.stoker.gateway.results.Results;
import dev.stoker.kafka.AppViews;
import io.vertx.core.Future;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** Whether the gateway knows enough to answer. */
final class Readiness {
  private final AppViews views;
  private final Results results;
  private final List<String> awaitedApps;

  Readiness(AppViews views, Results results, Collection<String> awaitedApps) {
    this.views = views;
    this.results = results;
    this.awaitedApps = List.copyOf(awaitedApps);
  }

  void mount(Router router) {
    router
        .route("/healthz")
        .method(HttpMethod.GET)
        .method(HttpMethod.HEAD)
        .handler(Replies.by(this::health));
  }

  /** A handler that refuses calls until the gateway has caught up. */
  void gate(RoutingContext context) {
    requireCaughtUp();
    context.next();
  }

  private Future<Void> health(RoutingContext context) {
    requireCaughtUp();
    if (results.isDamaged()) {
      throw HttpError.unavailable("the index of results cannot be written; see the gateway's log");
    }
    if (awaitedApps.stream().anyMatch(app -> views.get(app).isEmpty())) {
      throw HttpError.unavailable("the apps are still being deployed");
    }
    return Replies.json(context, 200, Map.of("status", "ok"));
  }

  private void requireCaughtUp() {
    if (!results.caughtUp().isDone() || !views.caughtUp().isDone()) {
      throw HttpError.unavailable("the gateway is still reading earlier results");
    }
  }
}
