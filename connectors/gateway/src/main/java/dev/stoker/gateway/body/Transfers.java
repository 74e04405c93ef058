package dev.stoker.gateway.body;

import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Waits;
import dev.stoker.kafka.DataWriter;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.streams.WriteStream;
import io.vertx.ext.web.RoutingContext;
import java.nio.ByteBuffer;
import java.time.Duration;

/** Moves bodies between connections and spools, at the caller's pace. */
public final class Transfers {
  private static final Duration STALL = Duration.ofMinutes(1);
  private static final int PIECE_BYTES = 32 << 10;

  private Transfers() {}

  /** Refuses a body that is declared too large, before any of it is read. */
  public static void checkLength(HttpServerRequest request) {
    String declared = request.getHeader("Content-Length");
    if (declared != null && Long.parseLong(declared) > DataWriter.MAX_BODY_BYTES) {
      throw tooLarge();
    }
  }

  /** Reads the call's body into a spool, which the taker must close. */
  public static Future<Spool> receive(RoutingContext context, Spools spools) {
    HttpServerRequest request = context.request();
    checkLength(request);
    Spool spool = spools.create();
    if (request.isEnded()) {
      return Future.succeededFuture(spool);
    }
    Promise<Spool> received = Promise.promise();
    Vertx vertx = context.vertx();
    long[] seen = {0};
    long watch =
        vertx.setPeriodic(
            STALL.toMillis(),
            id -> {
              if (request.bytesRead() == seen[0]) {
                received.tryFail(stalled());
              }
              seen[0] = request.bytesRead();
            });
    request.handler(
        piece -> {
          try {
            if (spool.size() + piece.length() > DataWriter.MAX_BODY_BYTES) {
              throw tooLarge();
            }
            spool.append(ByteBuffer.wrap(piece.getBytes()));
          } catch (HttpError e) {
            received.tryFail(e);
          }
        });
    request.exceptionHandler(e -> received.tryFail(HttpError.invalid("the body is cut short")));
    request.endHandler(end -> received.tryComplete(spool)).resume();
    if ("100-continue".equalsIgnoreCase(request.getHeader("Expect"))) {
      context.response().writeContinue();
    }
    return received
        .future()
        .andThen(
            outcome -> {
              vertx.cancelTimer(watch);
              if (outcome.failed()) {
                spool.close();
              }
            });
  }

  /** Ends a response with the spool's content. */
  public static Future<Void> send(HttpServerResponse response, Spool spool) {
    return copy(spool, response.putHeader("Content-Length", Long.toString(spool.size())));
  }

  /** Writes the spool's content, and ends the stream. */
  public static Future<Void> copy(Spool spool, WriteStream<Buffer> to) {
    Promise<Void> copied = Promise.promise();
    copyFrom(0, spool, to, copied);
    return copied.future();
  }

  /** Fails a write that the other side has not taken in a minute. */
  public static Future<Void> unlessStalled(Future<Void> write) {
    return Waits.orFail(STALL, write, stalled());
  }

  private static void copyFrom(
      long start, Spool spool, WriteStream<Buffer> to, Promise<Void> copied) {
    try {
      long position = start;
      Future<Void> written;
      do {
        Buffer piece = Buffer.buffer(spool.read(position, PIECE_BYTES));
        position += piece.length();
        if (position == spool.size()) {
          unlessStalled(to.end(piece)).onComplete(copied);
          return;
        }
        written = to.write(piece);
      } while (written.succeeded());
      long next = position;
      unlessStalled(written).onComplete(taken -> copyFrom(next, spool, to, copied), copied::fail);
    } catch (RuntimeException e) {
      copied.tryFail(e);
    }
  }

  private static HttpError tooLarge() {
    return new HttpError(413, "too_large", "the body is larger than 32 MiB, the limit");
  }

  private static HttpError stalled() {
    return new HttpError(408, "stalled", "the body has not moved for a minute");
  }
}
