package dev.stoker.gateway.dashboard;

import dev.stoker.avro.AppView;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Replies;
import dev.stoker.gateway.http.Site;
import dev.stoker.kafka.Tail;
import dev.stoker.lab.report.ChartAssets;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/**
 * The operators' pages at {@code /}. Their files are public; what they show needs a key if callers
 * do.
 */
public final class Dashboard {
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";
  private static final String SCRIPT = "text/javascript; charset=utf-8";
  private static final String STYLES = "text/css; charset=utf-8";
  private static final List<String> MODULES =
      List.of("main", "api", "parts", "overview", "app", "lanes", "decisions", "settings");

  private final History history = new History();

  /** Takes every view of every app, old ones first. */
  public void record(AppView view) {
    history.add(view);
  }

  /** Adds the routes, and follows decisions until the result is closed. */
  public AutoCloseable mount(Site site) {
    Router router = site.router();
    serveFiles(router);
    router
        .get("/dashboard/api/apps")
        .handler(site.caller())
        .handler(Replies.by(context -> overview(site, context)));
    router
        .get("/dashboard/api/apps/:app")
        .handler(site.caller())
        .handler(Replies.by(context -> app(site, context)));
    var form = new SettingsForm(site);
    adminPost(site, "what-if", form::preview);
    adminPost(site, "settings", form::apply);
    return Tail.of(site.cluster(), Topic.DECISIONS)
        .fromTime(System.currentTimeMillis() - Range.DAY.lengthMillis)
        .open()
        .follow(entry -> history.add(entry.value()));
  }

  private Future<Void> overview(Site site, RoutingContext context) {
    long now = System.currentTimeMillis();
    List<Pages.Card> cards =
        site.views().all().stream()
            .filter(view -> site.mayUse(context, view.getApp()))
            .filter(view -> !view.getDeleted() || Derived.runners(view.getLoad()) > 0)
            .map(view -> Pages.card(view, history, now))
            .toList();
    return Replies.json(context, 200, Map.of("apps", cards));
  }

  private Future<Void> app(Site site, RoutingContext context) {
    Range range = Range.named(context.queryParams().get("range"));
    return Replies.json(
        context, 200, Pages.app(view(site, context), history, range, System.currentTimeMillis()));
  }

  private static void adminPost(
      Site site, String name, BiFunction<RoutingContext, AppView, Future<?>> action) {
    site.router()
        .post("/dashboard/api/apps/:app/" + name)
        .handler(site.admin())
        .handler(site.smallBody())
        .handler(
            Replies.by(
                context ->
                    action
                        .apply(context, view(site, context))
                        .compose(answer -> Replies.json(context, 200, answer))));
  }

  private static AppView view(Site site, RoutingContext context) {
    String app = context.pathParam("app");
    return site.views()
        .get(app)
        .orElseThrow(
            () -> new HttpError(404, "unknown_app", "no app is named " + HttpError.quote(app)));
  }

  private static void serveFiles(Router router) {
    serve(router, "/", "text/html; charset=utf-8", own("index.html"));
    serve(router, "/dashboard/icon.svg", "image/svg+xml", own("icon.svg"));
    serve(router, "/dashboard/charts.css", STYLES, ChartAssets.styles());
    serve(router, "/dashboard/dashboard.css", STYLES, own("dashboard.css"));
    serve(router, "/dashboard/charts.js", SCRIPT, ChartAssets.script());
    MODULES.forEach(name -> serve(router, "/dashboard/" + name + ".js", SCRIPT, own(name + ".js")));
  }

  private static void serve(Router router, String path, String type, String text) {
    Buffer content = Buffer.buffer(text);
    router
        .get(path)
        .handler(
            context ->
                context
                    .response()
                    .putHeader("Content-Type", type)
                    .putHeader("Content-Security-Policy", POLICY)
                    .putHeader("Referrer-Policy", "no-referrer")
                    .putHeader("Cache-Control", "no-cache")
                    .end(content));
  }

  private static String own(String name) {
    return ChartAssets.resource(Dashboard.class, name);
  }
}
