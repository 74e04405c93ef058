package dev.stoker.gateway.call;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Waits;
import dev.stoker.gateway.results.Watch;
import dev.stoker.kafka.Subscription;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** An open stream on its way to a caller. What a slow caller has not taken waits in Kafka. */
final class LiveStream {
  private static final long PAUSE_BYTES = 512 << 10;
  private static final long MOST_UNDELIVERED_BYTES = 256 << 20;
  private static final int CHUNK_OVERHEAD_BYTES = 200;
  private static final long QUIET_AFTER_FAILURE_MILLIS = 1000;
  private static final long QUIET_AFTER_ANSWER_MILLIS = 30_000;

  private final Context loop;
  private final AtomicLong undeliveredByAll;
  private final Function<Chunk, Future<Void>> sink;
  private final Promise<Void> done = Promise.promise();
  private @Nullable Subscription subscription;
  private long undelivered;
  private long received;
  private boolean ended;

  /** The sink may be called again before its last future has completed, and must keep the order. */
  LiveStream(Context loop, AtomicLong undeliveredByAll, Function<Chunk, Future<Void>> sink) {
    this.loop = loop;
    this.undeliveredByAll = undeliveredByAll;
    this.sink = sink;
  }

  void start(Function<Consumer<Chunk>, Subscription> subscribe, Watch watch) {
    Subscription reading;
    synchronized (this) {
      reading = subscribe.apply(this::received);
      subscription = reading;
    }
    Waits.onLoop(reading.done()).onFailure(cause -> done.tryFail(Inbox.explain(cause)));
    done.future().onComplete(either -> reading.close());
    watch.until(Derived::isFinal).onSuccess(result -> giveUpWhenQuiet(result, -1));
  }

  /** Succeeds once the sink has taken the stream's END. */
  Future<Void> done() {
    return done.future();
  }

  synchronized boolean hasEnded() {
    return ended;
  }

  void stop() {
    done.tryFail(HttpError.unavailable("the call has ended"));
  }

  /** On the reader's thread. */
  private synchronized void received(Chunk chunk) {
    long weight = CHUNK_OVERHEAD_BYTES + (long) chunk.getData().remaining();
    boolean behind = undelivered > 0;
    received++;
    ended = chunk.getKind() == ChunkKind.END || chunk.getKind() == ChunkKind.ABORT;
    undelivered += weight;
    if (undelivered > PAUSE_BYTES && subscription != null) {
      subscription.pause();
    }
    if (undeliveredByAll.addAndGet(weight) > MOST_UNDELIVERED_BYTES && behind) {
      loop.runOnContext(v -> done.tryFail(HttpError.unavailable("too many callers read slowly")));
    }
    loop.runOnContext(v -> deliver(chunk).onComplete(either -> delivered(weight)));
  }

  private Future<Void> deliver(Chunk chunk) {
    if (chunk.getKind() == ChunkKind.ABORT) {
      done.tryFail(Inbox.brokenOff());
    }
    if (done.future().isComplete()) {
      return Future.succeededFuture();
    }
    boolean last = chunk.getKind() == ChunkKind.END;
    return Future.succeededFuture(chunk)
        .compose(sink)
        .onFailure(done::tryFail)
        .onSuccess(
            taken -> {
              if (last) {
                done.tryComplete();
              }
            });
  }

  private synchronized void delivered(long weight) {
    undeliveredByAll.addAndGet(-weight);
    undelivered -= weight;
    if (undelivered == 0 && subscription != null) {
      subscription.resume();
    }
  }

  /** A runner that died wrote no end. What it did write is delivered first. */
  private synchronized void giveUpWhenQuiet(Result result, long receivedBefore) {
    boolean answered = result.getStatus() == RequestStatus.COMPLETED;
    if (received == receivedBefore && undelivered == 0) {
      done.tryFail(answered ? Inbox.brokenOff() : Answers.errorOf(result));
    } else if (!done.future().isComplete()) {
      long seen = undelivered == 0 ? received : -1;
      long quiet = answered ? QUIET_AFTER_ANSWER_MILLIS : QUIET_AFTER_FAILURE_MILLIS;
      long timer = loop.owner().setTimer(quiet, id -> giveUpWhenQuiet(result, seen));
      done.future().onComplete(either -> loop.owner().cancelTimer(timer));
    }
  }
}
