package dev.stoker.gateway.access;

import dev.stoker.gateway.http.HttpError;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.net.HostAndPort;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Keeps pages of other origins from using the gateway through their visitor's browser: directly, or
 * by pointing a name of their own at its address (DNS rebinding).
 */
public final class BrowserGuard implements Handler<RoutingContext> {
  private static final Pattern LOOPBACK =
      Pattern.compile("(.+\\.)?localhost\\.?|127(\\.\\d{1,3}){3}|\\[::1]");
  private static final Pattern ORIGIN = Pattern.compile("https?://[^/?#@\\s*]+");

  private final boolean anyHost;
  private final Set<String> hosts;
  private final Set<String> origins;

  /** With keys any host name will do, because a page that rebinds one still has no key. */
  public BrowserGuard(Keys keys, List<String> hosts, List<String> origins) {
    this.anyHost = keys.requiredOfCallers();
    this.hosts = hosts.stream().map(BrowserGuard::lower).collect(Collectors.toSet());
    this.origins = origins.stream().map(BrowserGuard::origin).collect(Collectors.toSet());
  }

  @Override
  public void handle(RoutingContext context) {
    HttpServerRequest request = context.request();
    HttpServerResponse response = context.response();
    response.putHeader("X-Content-Type-Options", "nosniff");
    checkHost(request);
    String origin = request.getHeader("Origin");
    if (origin != null && origins.contains(lower(origin))) {
      response.putHeader("Access-Control-Allow-Origin", origin);
      response.putHeader("Access-Control-Expose-Headers", "*");
      response.putHeader("Vary", "Origin");
      String method = request.getHeader("Access-Control-Request-Method");
      if (method != null && request.method().equals(HttpMethod.OPTIONS)) {
        response.putHeader("Access-Control-Allow-Methods", "*");
        response.putHeader("Access-Control-Allow-Headers", "*, Authorization");
        response.putHeader("Access-Control-Max-Age", "600").setStatusCode(204).end();
        return;
      }
    } else if (isForeign(request) && !isLinkToDashboard(request)) {
      throw new HttpError(
          403,
          "cross_origin",
          "pages of other origins may not call this gateway, unless named with --allow-origin");
    }
    context.next();
  }

  private void checkHost(HttpServerRequest request) {
    HostAndPort authority = request.authority();
    // Browsers always send a host.
    if (anyHost || authority == null) {
      return;
    }
    String host = lower(authority.host());
    if (!LOOPBACK.matcher(host).matches() && !hosts.contains(host)) {
      throw new HttpError(
          403,
          "unknown_host",
          "a gateway without keys answers only to localhost, not "
              + HttpError.quote(host)
              + "; add --allow-host or --keys");
    }
  }

  private static boolean isForeign(HttpServerRequest request) {
    String site = request.getHeader("Sec-Fetch-Site");
    if (site != null) {
      return !site.equals("same-origin") && !site.equals("none");
    }
    String origin = request.getHeader("Origin");
    String host = request.getHeader("Host");
    return origin != null
        && !origin.equalsIgnoreCase("http://" + host)
        && !origin.equalsIgnoreCase("https://" + host);
  }

  private static boolean isLinkToDashboard(HttpServerRequest request) {
    return request.method().equals(HttpMethod.GET)
        && "/".equals(request.path())
        && "document".equals(request.getHeader("Sec-Fetch-Dest"));
  }

  private static String origin(String written) {
    String origin = lower(written).replaceFirst("/$", "");
    if (!ORIGIN.matcher(origin).matches()) {
      throw new IllegalArgumentException(
          "--allow-origin is "
              + HttpError.quote(written)
              + "; write it like https://app.example.com");
    }
    return origin.replaceFirst("^(http://.*):80$", "$1").replaceFirst("^(https://.*):443$", "$1");
  }

  private static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }
}
