package dev.stoker.gateway.call;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.avro.Result;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Waits;
import dev.stoker.gateway.results.Watch;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.DataReader;
import dev.stoker.kafka.DataWriter;
import dev.stoker.kafka.StreamId;
import dev.stoker.kafka.Subscription;
import io.vertx.core.Context;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** Reads what runners write to the data topic. */
public final class Inbox implements AutoCloseable {
  private static final Duration LOAD_LIMIT = Duration.ofMinutes(2);

  private final Context loop;
  // Two readers, so that going back for a stored body never holds up a live stream.
  private final DataReader stored;
  private final DataReader live;
  private final AtomicLong undelivered = new AtomicLong();

  public Inbox(Context loop, Cluster cluster) {
    this.loop = loop;
    this.stored = new DataReader(cluster);
    this.live = new DataReader(cluster);
  }

  /** Copies a finished request's body into a spool. */
  Future<Void> load(Result result, DataRange range, Spool into) {
    Subscription reading = stored.subscribe(idOf(result), range, chunk -> append(chunk, into));
    HttpError late = HttpError.unavailable("the answer's body cannot be read from Kafka now");
    return Waits.orFail(LOAD_LIMIT, Waits.onLoop(reading.done()), late)
        .andThen(either -> reading.close())
        .recover(cause -> Future.failedFuture(explain(cause)));
  }

  /** Passes on the open stream of the one attempt that a RUNNING result names. */
  LiveStream follow(
      Watch watch, Result result, DataRange range, Function<Chunk, Future<Void>> sink) {
    LiveStream stream = new LiveStream(loop, undelivered, sink);
    stream.start(handler -> live.subscribe(idOf(result), range, handler), watch);
    return stream;
  }

  @Override
  public void close() {
    live.close();
    stored.close();
  }

  static HttpError explain(Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    return cause instanceof HttpError error
        ? error
        : new HttpError(410, "body_expired", "the answer's body is no longer on the data topic");
  }

  static HttpError brokenOff() {
    return new HttpError(502, "runner_failed", "the server's answer broke off");
  }

  private static void append(Chunk chunk, Spool into) {
    if (chunk.getKind() == ChunkKind.ABORT) {
      throw brokenOff();
    }
    if (into.size() + chunk.getData().remaining() > DataWriter.MAX_BODY_BYTES) {
      throw new HttpError(502, "too_large", "the answer is larger than 32 MiB, the limit");
    }
    if (chunk.getKind() == ChunkKind.BYTES) {
      into.append(chunk.getData());
    }
  }

  private static StreamId idOf(Result result) {
    return StreamId.fromRunner(result.getApp(), result.getRequestId(), result.getAttempt());
  }
}
