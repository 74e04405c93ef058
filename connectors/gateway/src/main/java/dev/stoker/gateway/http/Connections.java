package dev.stoker.gateway.http;

import io.netty.channel.Channel;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.net.impl.ConnectionBase;
import io.vertx.ext.web.RoutingContext;
import java.util.IdentityHashMap;
import java.util.concurrent.TimeUnit;

/**
 * Bounds the open connections, and closes those with no call in progress. A socket timeout would
 * also cut callers who wait in silence for a cold start.
 */
public final class Connections {
  private static final int MOST = 20_000;
  private static final long IDLE_MILLIS = 120_000;
  private static final long CLOSE_SECONDS = 10;
  private static final long BUSY = -1;

  private final Vertx vertx;
  private final IdentityHashMap<HttpConnection, Long> idleTimers = new IdentityHashMap<>();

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

  public static void breakOff(HttpConnection connection) {
    connection.close();
    dropSoon(connection);
  }

  /** Vert.x closes only once all is written, and a peer that has stopped reading never lets it. */
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing is left to do if it fails.
  public static void dropSoon(HttpConnection connection) {
    Channel channel = ((ConnectionBase) connection).channel();
    Runnable drop =
        () -> {
          if (channel.isOpen()) {
            channel.pipeline().firstContext().close();
          }
        };
    channel.eventLoop().schedule(drop, CLOSE_SECONDS, TimeUnit.SECONDS);
  }

  public int open() {
    return idleTimers.size();
  }

  private void idle(HttpConnection connection) {
    Long timer = idleTimers.get(connection);
    if (timer != null && timer == BUSY) {
      idleTimers.put(connection, vertx.setTimer(IDLE_MILLIS, id -> breakOff(connection)));
    }
  }
}
