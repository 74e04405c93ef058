package dev.stoker.gateway.protocol;

import dev.stoker.gateway.results.RequestKey;
import io.vertx.ext.web.RoutingContext;
import java.util.Objects;

/** Reads the path of a call that a route has matched. */
final class RoutePaths {
  private RoutePaths() {}

  static String app(RoutingContext context) {
    return Objects.requireNonNull(context.pathParam("app"));
  }

  static RequestKey requestKey(RoutingContext context) {
    return new RequestKey(app(context), Objects.requireNonNull(context.pathParam("id")));
  }

  /** What follows the first segments of the path, with the caller's own escapes. */
  static String after(RoutingContext context, int segments) {
    String[] parts = context.normalizedPath().split("/", segments + 2);
    return parts.length == segments + 2 ? "/" + parts[segments + 1] : "/";
  }
}
