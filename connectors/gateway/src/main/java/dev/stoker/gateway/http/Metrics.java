package dev.stoker.gateway.http;

import io.micrometer.core.instrument.Timer;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.ext.web.RoutingContext;

/** Serves the meters, and times the calls to every route that is mounted later. */
public final class Metrics {
  private static final String PROTOCOL = "stoker.protocol";

  private final PrometheusMeterRegistry meters;

  public Metrics(PrometheusMeterRegistry meters) {
    this.meters = meters;
  }

  public void mount(Site site) {
    site.router()
        .get("/metrics")
        .handler(site.guards()::everyApp)
        .handler(Replies.by(this::scrape));
    site.router().route().handler(this::measure);
  }

  /** A handler that counts a route's calls under a protocol's name, in place of "other". */
  public static Handler<RoutingContext> countedAs(String protocol) {
    return context -> context.put(PROTOCOL, protocol).next();
  }

  private Future<Void> scrape(RoutingContext context) {
    context.response().putHeader("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    return context.vertx().executeBlocking(meters::scrape, false).compose(context.response()::end);
  }

  private void measure(RoutingContext context) {
    Timer.Sample started = Timer.start();
    context.addEndHandler(
        ended -> {
          String protocol = context.get(PROTOCOL, "other");
          int status = ended.succeeded() ? context.response().getStatusCode() : 499;
          started.stop(
              meters.timer("stoker.gateway.calls", "protocol", protocol, "status", "" + status));
        });
    context.next();
  }
}
