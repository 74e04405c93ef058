package dev.stoker.gateway.protocol;

import dev.stoker.avro.AppView;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.gateway.access.Guards;
import dev.stoker.gateway.call.Call;
import dev.stoker.gateway.call.Calls;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Query;
import dev.stoker.gateway.http.Replies;
import dev.stoker.gateway.results.RequestKey;
import dev.stoker.lab.log.Redactor;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Future;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

/** Stoker's own routes, which openapi.json describes. */
final class NativeRoutes {
  private static final String APP = "/v1/apps/:app";
  private static final String REQUEST = APP + "/requests/:id";
  private static final int SEGMENTS_BEFORE_PATH = 4;

  private final RouteParts parts;
  private final Calls calls;

  NativeRoutes(RouteParts parts) {
    this.parts = parts;
    this.calls = parts.calls();
  }

  void mount(Router router) {
    String document = openApi();
    router
        .get("/openapi.json")
        .handler(
            call -> call.response().putHeader("Content-Type", "application/json").end(document));
    serve(router.get("/v1/apps"), this::list);
    serve(router.get(APP), this::show);
    serve(router.route(APP + "/run"), this::run);
    serve(router.route(APP + "/run/*"), this::run);
    serve(router.post(APP + "/submit"), this::submit);
    serve(router.post(APP + "/submit/*"), this::submit);
    serve(router.get(REQUEST), this::status);
    serve(router.get(REQUEST + "/response"), this::response);
    serve(router.post(REQUEST + "/cancel"), this::cancel);
  }

  static String openApi() {
    try (InputStream in = NativeRoutes.class.getResourceAsStream("openapi.json")) {
      return new String(Objects.requireNonNull(in).readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void serve(Route route, Function<RoutingContext, Future<?>> action) {
    parts.serve(route, "stoker", action);
  }

  private Future<Void> list(RoutingContext context) {
    List<AppView> apps =
        parts.apps().all().stream()
            .filter(view -> Guards.mayUse(context, view.getApp()))
            .map(NativeRoutes::withoutSecrets)
            .toList();
    return Replies.json(context, 200, Map.of("apps", apps));
  }

  private Future<Void> show(RoutingContext context) {
    return parts
        .apps()
        .serving(RoutePaths.app(context))
        .compose(view -> Replies.json(context, 200, withoutSecrets(view)));
  }

  private Future<Void> run(RoutingContext context) {
    return context.request().canUpgradeToWebSocket()
        ? parts.sockets().open(context, call(context, RequestKind.WEBSOCKET))
        : parts.run(context, call(context, RequestKind.STREAM));
  }

  private Future<Void> submit(RoutingContext context) {
    Call call = call(context, RequestKind.CALL);
    call.webhook(parts.webhook(context.request().getHeader("X-Stoker-Webhook"), "stoker"));
    return parts
        .enqueue(context, call)
        .compose(
            result -> {
              String location =
                  "/v1/apps/" + result.getApp() + "/requests/" + result.getRequestId();
              context.response().putHeader("Location", location);
              return Replies.json(context, 202, describe(result));
            });
  }

  private Future<Void> status(RoutingContext context) {
    return calls
        .find(RoutePaths.requestKey(context))
        .compose(
            result ->
                result.getStatus() == RequestStatus.COMPLETED
                    ? parts
                        .answers()
                        .wrap(
                            context,
                            result,
                            200,
                            (in, out) -> RequestDocument.write(result, in, out))
                    : Replies.json(context, 200, describe(result)));
  }

  private Future<Void> response(RoutingContext context) {
    return calls
        .follow(context, RoutePaths.requestKey(context))
        .compose(watch -> parts.answers().relay(context, watch));
  }

  private Future<Void> cancel(RoutingContext context) {
    RequestKey key = RoutePaths.requestKey(context);
    return calls
        .find(key)
        .compose(
            result -> {
              if (Derived.isFinal(result) && result.getStatus() != RequestStatus.CANCELLED) {
                throw new HttpError(409, "already_finished", "the request has already finished");
              }
              return calls
                  .cancel(key)
                  .compose(sent -> Replies.json(context, 202, describe(result)));
            });
  }

  private Map<String, Object> describe(Result result) {
    Map<String, Object> request = RequestDocument.describe(result);
    if (result.getStatus() == RequestStatus.QUEUED) {
      request.put("queue_position", calls.queuePosition(result));
    }
    return request;
  }

  private static Call call(RoutingContext context, RequestKind kind) {
    return new Call(
        context.request(),
        RoutePaths.app(context),
        kind,
        RoutePaths.after(context, SEGMENTS_BEFORE_PATH),
        Query.of(context.request().query()));
  }

  /** Operators put tokens in variables and arguments, and servers print them; callers see none. */
  private static AppView withoutSecrets(AppView view) {
    return new Redactor().of(view);
  }
}
