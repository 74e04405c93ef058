package dev.stoker.gateway;

import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Replies;
import dev.stoker.gateway.http.Site;
import dev.stoker.gateway.results.Results;
import io.micrometer.core.instrument.Timer;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.RoutingContext;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** Readiness and metrics. */
final class Monitoring {
  private static final Map<String, String> PROTOCOL_BY_PREFIX =
      Map.of(
          "/v1/apps", "stoker",
          "/fal", "fal",
          "/v1/public/", "pipecat",
          "/v1/agents/", "pipecat",
          "/v4/", "cerebrium");

  private final Site site;
  private final Results results;
  private final PrometheusMeterRegistry meters;
  private final List<String> awaitedApps;

  Monitoring(
      Site site, Results results, PrometheusMeterRegistry meters, Collection<String> awaitedApps) {
    this.site = site;
    this.results = results;
    this.meters = meters;
    this.awaitedApps = List.copyOf(awaitedApps);
  }

  /**
   * Mounts the monitoring routes, and holds back all later ones until the gateway has caught up.
   */
  void mount() {
    site.router()
        .route("/healthz")
        .method(HttpMethod.GET)
        .method(HttpMethod.HEAD)
        .handler(Replies.by(this::health));
    site.router()
        .get("/metrics")
        .handler(site.guards()::everyApp)
        .handler(Replies.by(this::scrape));
    site.router().route().handler(this::measure);
  }

  private Future<Void> health(RoutingContext context) {
    requireCaughtUp();
    if (results.isDamaged()) {
      throw HttpError.unavailable("the index of results cannot be written; see the gateway's log");
    }
    if (awaitedApps.stream().anyMatch(app -> site.views().get(app).isEmpty())) {
      throw HttpError.unavailable("the apps are still being deployed");
    }
    return Replies.json(context, 200, Map.of("status", "ok"));
  }

  private Future<Void> scrape(RoutingContext context) {
    context.response().putHeader("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    return context.vertx().executeBlocking(meters::scrape, false).compose(context.response()::end);
  }

  private void measure(RoutingContext context) {
    Timer.Sample started = Timer.start();
    String protocol = protocolOf(context.normalizedPath());
    context.addEndHandler(
        ended -> {
          int status = ended.succeeded() ? context.response().getStatusCode() : 499;
          started.stop(
              meters.timer("stoker.gateway.calls", "protocol", protocol, "status", "" + status));
        });
    requireCaughtUp();
    context.next();
  }

  private void requireCaughtUp() {
    if (!results.caughtUp().isDone() || !site.views().caughtUp().isDone()) {
      throw HttpError.unavailable("the gateway is still reading earlier results");
    }
  }

  private static String protocolOf(String path) {
    for (Map.Entry<String, String> protocol : PROTOCOL_BY_PREFIX.entrySet()) {
      if (path.startsWith(protocol.getKey())) {
        return protocol.getValue();
      }
    }
    return path.startsWith("/v1/") || path.startsWith("/inference/") ? "openai" : "other";
  }
}
