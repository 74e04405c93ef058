package dev.stoker.gateway.call;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.avro.Failure;
import dev.stoker.avro.Pair;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.body.Spools;
import dev.stoker.gateway.body.Transfers;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.results.Statuses;
import dev.stoker.gateway.results.Watch;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Gets a server's answer to whoever wants it: as it is, or inside a protocol's own JSON. */
public final class Answers {
  private static final String STREAM = "stoker.stream";

  /** Writes a document around an answer's body. It runs off the event loop. */
  public interface Wrapper {
    void write(Spool body, Spool document) throws IOException;
  }

  private final Vertx vertx;
  private final Inbox inbox;
  private final Spools spools;

  public Answers(Vertx vertx, Inbox inbox, Spools spools) {
    this.vertx = vertx;
    this.inbox = inbox;
    this.spools = spools;
  }

  /** Answers with the server's own status, headers and body, streamed if the server streams. */
  public Future<Void> relay(RoutingContext context, Watch watch) {
    return watch.until(Statuses::isAnswerable).compose(result -> relay(context, watch, result));
  }

  /** Answers with a finished request's body inside a JSON document. */
  public Future<Void> wrap(RoutingContext context, Result result, int status, Wrapper wrapper) {
    return wrap(result, wrapper)
        .compose(
            document -> {
              Calls.atEnd(context, document::close);
              context
                  .response()
                  .setStatusCode(status)
                  .putHeader("Content-Type", "application/json");
              return Transfers.send(context.response(), document);
            });
  }

  /** A document around a finished request's body, which is empty if there is none. */
  public Future<Spool> wrap(Result result, Wrapper wrapper) {
    Spool body = spools.create();
    Spool document = spools.create();
    return Future.succeededFuture(result)
        .compose(finished -> load(finished, body))
        .compose(
            loaded ->
                vertx.executeBlocking(
                    () -> {
                      wrapper.write(body, document);
                      return document;
                    },
                    false))
        .andThen(either -> body.close())
        .onFailure(cause -> document.close());
  }

  /** The server's answer, or the head of it; null if the request has none. */
  public static @Nullable Response responseOf(Result result) {
    RequestStatus status = result.getStatus();
    return status == RequestStatus.COMPLETED || status == RequestStatus.RUNNING
        ? result.getResponse()
        : null;
  }

  /** Why a finished request has no answer. */
  public static HttpError errorOf(Result result) {
    Failure failure = result.getFailure();
    return result.getStatus() == RequestStatus.CANCELLED || failure == null
        ? new HttpError(499, "cancelled", "the request was cancelled")
        : HttpError.of(failure);
  }

  public static Optional<String> header(Response response, String name) {
    return response.getHeaders().stream()
        .filter(header -> header.getName().equalsIgnoreCase(name))
        .map(Pair::getValue)
        .findFirst();
  }

  /** The server's status, if a final response may have it. */
  public static int statusOf(Response response) {
    int status = response.getStatus();
    return status >= 200 && status <= 599 ? status : 502;
  }

  /** Whether the server has ended the stream that this call relays, in order or not. */
  static boolean streamHasEnded(RoutingContext context) {
    LiveStream stream = context.get(STREAM);
    return stream != null && stream.hasEnded();
  }

  static Buffer buffer(ByteBuffer data) {
    byte[] bytes = new byte[data.remaining()];
    data.duplicate().get(bytes);
    return Buffer.buffer(bytes);
  }

  private Future<Void> relay(RoutingContext context, Watch watch, Result result) {
    Response answer = responseOf(result);
    if (answer == null) {
      throw errorOf(result);
    }
    HttpServerResponse response = context.response();
    DataRange range = answer.getBodyRange();
    if (range == null || Derived.isFinal(result)) {
      Spool body = spools.create();
      Calls.atEnd(context, body::close);
      return load(result, body)
          .compose(
              loaded -> {
                setHead(response, answer);
                return Transfers.send(response, body);
              });
    }
    setHead(response, answer);
    response.setChunked(true).putHeader("X-Accel-Buffering", "no").writeHead();
    LiveStream stream = inbox.follow(watch, result, range, chunk -> write(context, chunk));
    Calls.atEnd(context.put(STREAM, stream), stream::stop);
    return stream.done();
  }

  private static Future<Void> write(RoutingContext context, Chunk chunk) {
    if (chunk.getKind() == ChunkKind.END) {
      return Transfers.unlessStalled(context.response().end());
    }
    return Transfers.unlessStalled(context.response().write(buffer(chunk.getData())));
  }

  private static void setHead(HttpServerResponse response, Response answer) {
    response.setStatusCode(statusOf(answer));
    Forwarding.toCaller(answer.getHeaders(), response.headers());
  }

  private Future<Void> load(Result result, Spool into) {
    Response answer = responseOf(result);
    // A WebSocket's messages are no body.
    if (answer == null || answer.getStatus() == 101) {
      return Future.succeededFuture();
    }
    if (answer.getBodyRange() != null) {
      return inbox.load(result, answer.getBodyRange(), into);
    }
    into.append(answer.getBody());
    return Future.succeededFuture();
  }
}
