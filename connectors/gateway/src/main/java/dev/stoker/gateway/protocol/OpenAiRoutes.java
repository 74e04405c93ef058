package dev.stoker.gateway.protocol;

import dev.stoker.avro.AppView;
import dev.stoker.avro.RequestKind;
import dev.stoker.gateway.access.Guards;
import dev.stoker.gateway.body.FormBodies;
import dev.stoker.gateway.body.JsonBodies;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.call.Call;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Problems;
import dev.stoker.gateway.http.Query;
import dev.stoker.gateway.http.Replies;
import io.vertx.core.Future;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The routes of OpenAI's and Fireworks' clients, where the body's {@code model} names the app. */
final class OpenAiRoutes {
  private static final String PREFIX = "(?:/inference)?/v1/";
  private static final String CALLS =
      "(?:chat/completions|completions|embeddings|responses|messages|moderations|rerank|score"
          + "|audio/(?:speech|transcriptions|translations)|images/(?:generations|edits|variations))";
  private static final Pattern DEPLOYMENT =
      Pattern.compile("(?:.*#)?accounts/[^/]+/(?:deployments|models)/([^/]+)");

  private record Model(String id, String object, long created, String ownedBy) {
    static Model of(AppView view) {
      return new Model(view.getApp(), "model", 0, "stoker");
    }
  }

  private record Problem(String message, String code, String type) {}

  private final RouteParts parts;

  OpenAiRoutes(RouteParts parts) {
    this.parts = parts;
  }

  void mount(Router router) {
    serve(router.postWithRegex(PREFIX + CALLS), this::run);
    serve(router.getWithRegex(PREFIX + "models/?"), this::list);
    serve(router.getWithRegex(PREFIX + "models/(?<model>.+)"), this::show);
  }

  static String appOf(String model) {
    Matcher deployment = DEPLOYMENT.matcher(model.length() > 1024 ? "" : model);
    return deployment.matches() ? deployment.group(1) : model;
  }

  private void serve(Route route, Function<RoutingContext, Future<?>> action) {
    parts.serve(route.handler(Problems.shapedAs(OpenAiRoutes::error)), "openai", action);
  }

  private Future<Void> run(RoutingContext context) {
    String type = context.request().getHeader("Content-Type");
    return parts
        .calls()
        .body(context)
        .compose(
            body ->
                context
                    .vertx()
                    .executeBlocking(() -> appOf(model(body, type)), false)
                    .compose(app -> permitted(context, app))
                    .compose(app -> parts.calls().await(context, call(context, app), body)))
        .compose(watch -> parts.answers().relay(context, watch));
  }

  private Future<Void> list(RoutingContext context) {
    List<Model> models =
        parts.apps().all().stream()
            .filter(view -> Guards.mayUse(context, view.getApp()))
            .map(Model::of)
            .toList();
    return Replies.json(context, 200, Map.of("object", "list", "data", models));
  }

  private Future<Void> show(RoutingContext context) {
    return permitted(context, appOf(String.valueOf(context.pathParam("model"))))
        .compose(view -> Replies.json(context, 200, Model.of(view)));
  }

  private Future<AppView> permitted(RoutingContext context, String app) {
    Guards.require(context, app);
    return parts.apps().serving(app);
  }

  private static Call call(RoutingContext context, AppView app) {
    String path = context.normalizedPath().replaceFirst("^/inference", "");
    Query query = Query.of(context.request().query());
    return new Call(context.request(), app.getApp(), RequestKind.STREAM, path, query);
  }

  private static String model(Spool body, @Nullable String contentType) throws IOException {
    String model =
        contentType != null && FormBodies.isForm(contentType)
            ? FormBodies.field(body, contentType, "model")
            : JsonBodies.stringMember(body, "model");
    if (model == null) {
      throw HttpError.invalid("the body has no 'model'; set it to an app's name");
    }
    return model;
  }

  /** Fireworks' users test for its code for a deployment at zero. */
  private static Object error(HttpError error, HttpServerResponse response) {
    Problem problem =
        switch (error.code()) {
          case "scaling_up" -> new Problem(error.message(), "DEPLOYMENT_SCALING_UP", "error");
          case "unknown_app" -> new Problem(error.message(), "model_not_found", typeOf(error));
          case "unauthorized" -> new Problem(error.message(), "invalid_api_key", typeOf(error));
          default -> new Problem(error.message(), error.code(), typeOf(error));
        };
    return Map.of("error", problem);
  }

  private static String typeOf(HttpError error) {
    return error.status() >= 500
        ? "server_error"
        : error.status() == 429 ? "rate_limit_error" : "invalid_request_error";
  }
}
