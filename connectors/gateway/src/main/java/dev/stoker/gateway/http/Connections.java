package dev.stoker.gateway.http;

import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.ext.web.RoutingContext;
import java.util.IdentityHashMap;
import java.util.Map;

/**
 * Bounds the open connections, and closes those with no call in progress. A socket timeout would
 * also cut callers who wait in silence for a cold start.
 */
public final class Connections {
  private static final int MOST = 20_000;
  private static final long IDLE_MILLIS = 120_000;
  private static final long BUSY = -1;

  private final Vertx vertx;
  private final Map<HttpConnection, Long> idleTimers = new IdentityHashMap<>();

  public Connections(Vertx vertx) {
    this.vertx = vertx;
  }

  public void opened(HttpConnection connection) {
    if (idleTimers.size() >= MOST) {
      connection.close();
      return;
    }
    idleTimers.put(connection, BUSY);
    connection.closeHandler(closed -> forget(connection));
    idle(connection);
  }

  /** The first handler of every call. */
  public void called(RoutingContext context) {
    HttpConnection connection = context.request().connection();
    Long timer = idleTimers.replace(connection, BUSY);
    if (timer != null) {
      vertx.cancelTimer(timer);
    }
    context.addEndHandler(ended -> idle(connection));
    context.next();
  }

  /** Stops watching a connection that has closed or become a WebSocket. */
  public void forget(HttpConnection connection) {
    Long timer = idleTimers.remove(connection);
    if (timer != null) {
      vertx.cancelTimer(timer);
    }
  }

  public int open() {
    return idleTimers.size();
  }

  private void idle(HttpConnection connection) {
    Long timer = idleTimers.get(connection);
    if (timer != null && timer == BUSY) {
      idleTimers.put(connection, vertx.setTimer(IDLE_MILLIS, id -> connection.close()));
    }
  }
}
