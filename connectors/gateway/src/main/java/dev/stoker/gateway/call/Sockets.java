package dev.stoker.gateway.call;

import dev.stoker.avro.DataRange;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.gateway.http.Connections;
import dev.stoker.gateway.http.FrameCutter;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.results.Results;
import dev.stoker.gateway.results.Statuses;
import dev.stoker.gateway.results.Watch;
import dev.stoker.kafka.ChunkStream;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Future;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Opens WebSockets. The caller's handshake waits for a slot, and for the server to accept it. */
public final class Sockets {
  private static final String PROTOCOL = "Sec-WebSocket-Protocol";
  private static final String UPGRADING = "stoker.upgrading";

  private final Apps apps;
  private final Outbox outbox;
  private final Results results;
  private final Inbox inbox;
  private final Answers answers;
  private final Connections connections;
  private final Set<SocketRelay> relays = new HashSet<>();

  public Sockets(
      Apps apps,
      Outbox outbox,
      Results results,
      Inbox inbox,
      Answers answers,
      Connections connections) {
    this.apps = apps;
    this.outbox = outbox;
    this.results = results;
    this.inbox = inbox;
    this.answers = answers;
    this.connections = connections;
  }

  /** Closes the open sockets with the code that tells their callers to connect again. */
  public void goAway() {
    List.copyOf(relays).forEach(SocketRelay::goAway);
  }

  public Future<Void> open(RoutingContext context, Call call) {
    if (!context.request().headers().contains("Sec-WebSocket-Key")) {
      throw HttpError.invalid("a WebSocket handshake needs Sec-WebSocket-Key");
    }
    context.request().pause();
    return apps.serving(call.key().app())
        .compose(app -> open(context, call, outbox.openStream(call.key())));
  }

  private Future<Void> open(RoutingContext context, Call call, ChunkStream toRunner) {
    context.response().putHeader(Calls.ID_HEADER, call.key().id());
    Watch watch = results.watch(call.key());
    Future<Result> ended = watch.until(Derived::isFinal);
    Future<Result> submitted =
        Outbox.written(toRunner.range()).compose(range -> outbox.submit(call, range));
    Runnable giveUp =
        () -> {
          watch.close();
          if (!ended.isComplete()) {
            submitted.onComplete(either -> outbox.cancel(call.key()));
          }
        };
    Calls.atEnd(
        context,
        () -> {
          if (context.get(UPGRADING) == null) {
            giveUp.run();
          }
        });
    return submitted
        .compose(result -> Calls.decided(watch))
        .compose(result -> watch.until(Statuses::isAnswerable))
        .compose(
            result -> {
              Response head = Answers.responseOf(result);
              DataRange range = head == null ? null : head.getBodyRange();
              if (head == null || range == null || head.getStatus() != 101) {
                context.request().resume();
                return answers.relay(context, watch);
              }
              context.put(UPGRADING, true);
              Answers.header(head, PROTOCOL)
                  .ifPresent(chosen -> context.response().putHeader(PROTOCOL, chosen));
              return Future.succeededFuture(context.request())
                  .compose(HttpServerRequest::toWebSocket)
                  .onFailure(cause -> giveUp.run())
                  .onSuccess(
                      socket -> {
                        HttpConnection connection = context.request().connection();
                        connections.upgraded(connection);
                        FrameCutter.install(connection);
                        var relay = new SocketRelay(socket, connection, toRunner, watch, outbox);
                        relays.add(relay);
                        relay
                            .start(context.vertx(), inbox, result, range)
                            .onComplete(closed -> relays.remove(relay));
                      })
                  .mapEmpty();
            });
  }
}
