package dev.stoker.gateway.protocol;

import dev.stoker.avro.Result;
import dev.stoker.avro.Webhook;
import dev.stoker.gateway.access.Guards;
import dev.stoker.gateway.call.Answers;
import dev.stoker.gateway.call.Apps;
import dev.stoker.gateway.call.Call;
import dev.stoker.gateway.call.Calls;
import dev.stoker.gateway.call.Sockets;
import dev.stoker.gateway.http.Metrics;
import dev.stoker.gateway.http.Replies;
import dev.stoker.gateway.webhook.WebhookHosts;
import io.vertx.core.Future;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.RoutingContext;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The parts that every protocol's routes are made of. */
public record RouteParts(
    Guards guards, Apps apps, Calls calls, Answers answers, Sockets sockets, WebhookHosts hosts) {

  /** Makes a route a protocol's, for callers who may use the gateway. */
  void serve(Route route, String protocol, Function<RoutingContext, Future<?>> action) {
    route.handler(Metrics.countedAs(protocol)).handler(guards::caller).handler(Replies.by(action));
  }

  /** Submits the caller's request and relays its answer. */
  Future<Void> run(RoutingContext context, Call call) {
    return calls
        .body(context, call)
        .compose(body -> calls.await(context, call, body))
        .compose(watch -> answers.relay(context, watch));
  }

  Future<Result> enqueue(RoutingContext context, Call call) {
    return calls.body(context, call).compose(body -> calls.enqueue(context, call, body));
  }

  @Nullable Webhook webhook(@Nullable String url, String style) {
    return url == null ? null : new Webhook(hosts.check(url).toString(), style);
  }
}
