package dev.stoker.gateway.access;

import dev.stoker.gateway.access.Keys.Grant;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Query;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Route handlers that let a call through only with the key it needs. */
public final class Guards {
  /** Carries the key of a WebSocket from a browser, which cannot set headers on one. */
  public static final String KEY_PARAMETER = "stoker_key";

  private static final String GRANT = "stoker.grant";
  private static final Pattern AUTHORIZATION = Pattern.compile("(?i)(?:Bearer|Key) +(\\S+) *");

  private final Keys keys;

  public Guards(Keys keys) {
    this.keys = keys;
  }

  /** Needs a caller's key or the admin key, and one for the route's {@code :app} if it has one. */
  public void caller(RoutingContext context) {
    context.put(GRANT, keys.requiredOfCallers() ? grant(context) : Grant.EVERY_APP);
    String app = context.pathParam("app");
    if (app != null) {
      require(context, app);
    }
    context.next();
  }

  /** Needs a key that is not limited to some apps. */
  public void everyApp(RoutingContext context) {
    if (keys.requiredOfCallers() && !grant(context).apps().isEmpty()) {
      throw forbidden("this route tells of every app, and the key is limited to some");
    }
    context.next();
  }

  /** Needs the admin key, unless the gateway has no keys at all. */
  public void admin(RoutingContext context) {
    if (keys.hasAdminKey()) {
      if (!grant(context).admin()) {
        throw forbidden("this needs the admin key");
      }
    } else if (keys.requiredOfCallers()) {
      throw forbidden("this needs an admin key; start the gateway with --admin-keys FILE");
    }
    context.put(GRANT, Grant.ADMIN);
    context.next();
  }

  /** Whether a call that has passed a guard may use an app. */
  public static boolean mayUse(RoutingContext context, String app) {
    Grant grant = context.get(GRANT);
    return grant != null && grant.covers(app);
  }

  public static void require(RoutingContext context, String app) {
    if (!mayUse(context, app)) {
      throw forbidden("the key is not for app " + HttpError.quote(app));
    }
  }

  /** The key that a call carries, valid or not. */
  public static @Nullable String presentedKey(HttpServerRequest request) {
    String header = request.getHeader("Authorization");
    if (header != null) {
      Matcher authorization = AUTHORIZATION.matcher(header);
      return authorization.matches() ? authorization.group(1) : null;
    }
    return request.canUpgradeToWebSocket() ? Query.of(request.query()).get(KEY_PARAMETER) : null;
  }

  private Grant grant(RoutingContext context) {
    String key = presentedKey(context.request());
    Grant grant = key == null ? null : keys.grant(key);
    if (grant == null) {
      context.response().putHeader("WWW-Authenticate", "Bearer");
      throw new HttpError(
          401,
          "unauthorized",
          key == null ? "send a key as 'Authorization: Bearer KEY'" : "the key is not valid");
    }
    return grant;
  }

  private static HttpError forbidden(String message) {
    return new HttpError(403, "forbidden", message);
  }
}
