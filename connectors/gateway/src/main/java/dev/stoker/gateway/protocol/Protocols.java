package dev.stoker.gateway.protocol;

import dev.stoker.avro.Result;
import dev.stoker.gateway.body.Spool;
import io.vertx.ext.web.Router;
import java.io.IOException;

/** The protocols that the gateway speaks. */
public final class Protocols {
  private Protocols() {}

  public static void mount(Router router, RouteParts parts) {
    new NativeRoutes(parts).mount(router);
    new FalRoutes(parts).mount(router);
    new OpenAiRoutes(parts).mount(router);
    new PipecatRoutes(parts).mount(router);
    new CerebriumRoutes(parts).mount(router);
  }

  /** Writes a webhook's body in the style of the protocol through which it was asked for. */
  public static void writeWebhook(Result result, Spool body, Spool document) throws IOException {
    switch (result.getWebhook().getStyle()) {
      case FalRoutes.STYLE -> FalDocuments.writeWebhook(result, body, document);
      case CerebriumRoutes.STYLE -> CerebriumRoutes.write(result, body, document);
      default -> RequestDocument.write(result, body, document);
    }
  }
}
