package dev.stoker.gateway.http;

import io.netty.channel.Channel;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.net.impl.ConnectionBase;
import io.vertx.ext.web.RoutingContext;
import java.util.IdentityHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the open connections, and closes those with no call in progress. A socket timeout would
 * also cut callers who wait in silence for a cold start.
 */
public final class Connections {
  private static final int MOST = 20_000;
  private static final long IDLE_MILLIS = 120_000;
  private static final long CLOSE_SECONDS = 10;
  private static final long BUSY = -1;
  private static final long UPGRADED = -2;

  private final Vertx vertx;
  private final IdentityHashMap<HttpConnection, Long> idleTimers = new IdentityHashMap<>();

  public Connections(Vertx vertx) {
    this.vertx = vertx;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It is the future that is listened to.
  public void opened(HttpConnection connection) {
    if (idleTimers.size() >= MOST) {
      connection.close();
      return;
    }
    idleTimers.put(connection, BUSY);
    // The connection's own close handler is not called once it has become a WebSocket.
    channelOf(connection)
        .closeFuture()
        .addListener(closed -> cancel(idleTimers.remove(connection)));
    idle(connection);
  }

  /** The first handler of every call. */
  public void called(RoutingContext context) {
    HttpConnection connection = context.request().connection();
    cancel(idleTimers.replace(connection, BUSY));
    context.addEndHandler(ended -> idle(connection));
    context.next();
  }

  /** A connection that has become a WebSocket still counts, but is never idle. */
  public void upgraded(HttpConnection connection) {
    cancel(idleTimers.replace(connection, UPGRADED));
  }

  public static void breakOff(HttpConnection connection) {
    connection.close();
    dropSoon(connection);
  }

  /** Vert.x closes only once all is written, and a peer that has stopped reading never lets it. */
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing is left to do if it fails.
  public static void dropSoon(HttpConnection connection) {
    Channel channel = channelOf(connection);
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

  static Channel channelOf(HttpConnection connection) {
    return ((ConnectionBase) connection).channel();
  }

  private void cancel(@Nullable Long timer) {
    if (timer != null) {
      vertx.cancelTimer(timer);
    }
  }

  private void idle(HttpConnection connection) {
    Long timer = idleTimers.get(connection);
    if (timer != null && timer == BUSY) {
      idleTimers.put(connection, vertx.setTimer(IDLE_MILLIS, id -> breakOff(connection)));
    }
  }
}
