package dev.stoker.gateway.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.RequestKind;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.gateway.body.JsonBodies;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.call.Answers;
import dev.stoker.gateway.call.Call;
import dev.stoker.gateway.http.JsonText;
import dev.stoker.gateway.http.Problems;
import dev.stoker.gateway.http.Query;
import dev.stoker.gateway.http.Replies;
import dev.stoker.gateway.results.Watch;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Future;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;

/** Cerebrium's calls. The project is ignored, and the function is the path for the server. */
final class CerebriumRoutes {
  static final String STYLE = "cerebrium";
  private static final String ASYNC = "async";
  private static final String WEBHOOK = "webhookEndpoint";
  private static final int SEGMENTS_BEFORE_PATH = 3;

  private final RouteParts parts;

  CerebriumRoutes(RouteParts parts) {
    this.parts = parts;
  }

  void mount(Router router) {
    parts.serve(router.route("/v4/:project/:app/*"), STYLE, this::serve);
  }

  /** A finished request as Cerebrium's callers and webhook receivers read it. */
  static void write(Result result, Spool body, Spool document) throws IOException {
    Map<String, Object> run = new LinkedHashMap<>();
    run.put("run_id", result.getRequestId());
    run.put("run_time_ms", result.getDurationMillis());
    if (Answers.responseOf(result) == null) {
      run.put("error", Problems.describe(Answers.errorOf(result)));
      document.output().write(JsonText.of(run).getBytes(UTF_8));
    } else {
      JsonBodies.wrap(JsonText.of(run), "result", body, JsonBodies.formOf(body), document);
    }
  }

  private Future<Void> serve(RoutingContext context) {
    Query query = Query.of(context.request().query());
    if (context.request().canUpgradeToWebSocket()) {
      return parts.sockets().open(context, call(context, RequestKind.WEBSOCKET, query));
    }
    boolean async = "true".equalsIgnoreCase(query.get(ASYNC));
    Call call = call(context, async ? RequestKind.CALL : RequestKind.STREAM, query);
    call.webhook(parts.webhook(query.get(WEBHOOK), STYLE));
    if (async) {
      return parts
          .enqueue(context, call)
          .compose(result -> Replies.json(context, 202, Map.of("run_id", result.getRequestId())));
    }
    return parts
        .calls()
        .body(context, call)
        .compose(body -> parts.calls().await(context, call, body))
        .compose(
            watch ->
                watch
                    .until(result -> Derived.isFinal(result) || isEventStream(result))
                    .compose(result -> answer(context, watch, result)));
  }

  private Future<Void> answer(RoutingContext context, Watch watch, Result result) {
    Response response = Answers.responseOf(result);
    if (response == null || isEventStream(result) || !mayHaveBody(response)) {
      return parts.answers().relay(context, watch);
    }
    return parts
        .answers()
        .wrap(context, result, Answers.statusOf(response), (in, out) -> write(result, in, out));
  }

  private static boolean mayHaveBody(Response response) {
    return response.getStatus() != 204 && response.getStatus() / 100 != 3;
  }

  private static boolean isEventStream(Result result) {
    Response response = Answers.responseOf(result);
    return response != null
        && Answers.header(response, "Content-Type").orElse("").startsWith("text/event-stream");
  }

  private static Call call(RoutingContext context, RequestKind kind, Query query) {
    String path = RoutePaths.after(context, SEGMENTS_BEFORE_PATH);
    return new Call(
        context.request(), RoutePaths.app(context), kind, path, query.without(ASYNC, WEBHOOK));
  }
}
