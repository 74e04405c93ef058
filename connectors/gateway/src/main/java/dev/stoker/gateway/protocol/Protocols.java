package dev.stoker.gateway.protocol;

import dev.stoker.avro.Result;
import dev.stoker.avro.Webhook;
import dev.stoker.gateway.access.Guards;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.call.Answers;
import dev.stoker.gateway.call.Apps;
import dev.stoker.gateway.call.Call;
import dev.stoker.gateway.call.Calls;
import dev.stoker.gateway.call.Sockets;
import dev.stoker.gateway.results.RequestKey;
import dev.stoker.gateway.webhook.WebhookHosts;
import io.vertx.core.Future;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The parts that every protocol's routes are made of. */
public record Protocols(
    Guards guards, Apps apps, Calls calls, Answers answers, Sockets sockets, WebhookHosts hosts) {

  public void mount(Router router) {
    new NativeRoutes(this).mount(router);
    new FalRoutes(this).mount(router);
    new OpenAiRoutes(this).mount(router);
    new PipecatRoutes(this).mount(router);
    new CerebriumRoutes(this).mount(router);
  }

  /** Writes a webhook's body in the style of the protocol through which it was asked for. */
  public static void writeWebhook(Result result, Spool body, Spool document) throws IOException {
    switch (result.getWebhook().getStyle()) {
      case FalRoutes.STYLE -> FalDocuments.writeWebhook(result, body, document);
      case CerebriumRoutes.STYLE -> CerebriumRoutes.write(result, body, document);
      default -> RequestDocument.write(result, body, document);
    }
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

  static String app(RoutingContext context) {
    return Objects.requireNonNull(context.pathParam("app"));
  }

  static RequestKey requestKey(RoutingContext context) {
    return new RequestKey(app(context), Objects.requireNonNull(context.pathParam("id")));
  }

  /** What follows the first segments of the path, with the caller's own escapes. */
  static String pathAfter(RoutingContext context, int segments) {
    String[] parts = context.normalizedPath().split("/", segments + 2);
    return parts.length == segments + 2 ? "/" + parts[segments + 1] : "/";
  }
}
