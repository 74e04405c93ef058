package dev.stoker.gateway.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.RequestKind;
import dev.stoker.gateway.body.JsonBodies;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.call.Call;
import dev.stoker.gateway.call.Calls;
import dev.stoker.gateway.http.Problems;
import dev.stoker.gateway.http.Query;
import dev.stoker.gateway.http.Replies;
import dev.stoker.gateway.results.RequestKey;
import io.vertx.core.Future;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.util.Map;
import java.util.function.Function;

/** Pipecat Cloud's sessions. The server is called as Pipecat's base image expects. */
final class PipecatRoutes {
  private final RouteParts parts;
  private final Calls calls;

  PipecatRoutes(RouteParts parts) {
    this.parts = parts;
    this.calls = parts.calls();
  }

  void mount(Router router) {
    serve(router.post("/v1/public/:app/start"), this::start);
    serve(router.delete("/v1/agents/:app/sessions/:id"), this::stop);
  }

  private void serve(Route route, Function<RoutingContext, Future<?>> action) {
    parts.serve(
        route.handler(
            Problems.shapedAs((e, response) -> Map.of("error", e.message(), "code", e.code()))),
        "pipecat",
        action);
  }

  private Future<Void> start(RoutingContext context) {
    Query query = Query.of(context.request().query());
    Call call =
        new Call(context.request(), RoutePaths.app(context), RequestKind.SESSION, "/bot", query);
    call.header("Content-Type", "application/json");
    call.header("X-Daily-Session-Id", call.key().id());
    Spool arguments = calls.newBody(context);
    return calls
        .body(context, call)
        .compose(body -> context.vertx().executeBlocking(() -> unwrap(body, arguments), false))
        .compose(body -> calls.enqueue(context, call, body))
        .compose(result -> Replies.json(context, 200, Map.of("sessionId", result.getRequestId())));
  }

  private Future<Void> stop(RoutingContext context) {
    RequestKey key = RoutePaths.requestKey(context);
    return calls
        .find(key)
        .compose(result -> calls.cancel(key))
        .compose(
            sent ->
                Replies.json(context, 200, Map.of("status", "terminated", "session_id", key.id())));
  }

  private static Spool unwrap(Spool start, Spool arguments) throws IOException {
    if (start.size() == 0 || !JsonBodies.copyMember(start, "body", arguments)) {
      arguments.output().write("{}".getBytes(UTF_8));
    }
    return arguments;
  }
}
