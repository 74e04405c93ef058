package dev.stoker.gateway.call;

import dev.stoker.avro.AppView;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Waits;
import dev.stoker.kafka.AppViews;
import io.vertx.core.Future;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The deployed apps, as callers see them. */
public final class Apps {
  /** A deploy's sender may have read its view a moment before this gateway does. */
  private static final long LAG_MILLIS = 250;

  private final AppViews views;

  public Apps(AppViews views) {
    this.views = views;
  }

  public List<AppView> all() {
    return views.all().stream().filter(view -> !view.getDeleted()).toList();
  }

  /** The app, or 404 if it was never deployed or is deleted. */
  public Future<AppView> serving(String app) {
    AppView known = views.get(app).orElse(null);
    if (known != null && !known.getDeleted()) {
      return Future.succeededFuture(known);
    }
    String message = "no app " + HttpError.quote(app) + " is deployed; GET /v1/apps lists them";
    return Waits.onLoop(
            views
                .when(app, view -> !view.getDeleted())
                .orTimeout(LAG_MILLIS, TimeUnit.MILLISECONDS))
        .recover(late -> Future.failedFuture(new HttpError(404, "unknown_app", message)));
  }
}
