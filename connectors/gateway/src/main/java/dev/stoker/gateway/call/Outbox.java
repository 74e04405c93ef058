package dev.stoker.gateway.call;

import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.avro.Event;
import dev.stoker.avro.Payload;
import dev.stoker.avro.RequestCancelled;
import dev.stoker.avro.Result;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Turns;
import dev.stoker.gateway.http.Waits;
import dev.stoker.gateway.results.RequestKey;
import dev.stoker.gateway.results.Statuses;
import dev.stoker.kafka.ChunkStream;
import dev.stoker.kafka.DataWriter;
import dev.stoker.kafka.Position;
import dev.stoker.kafka.Publisher;
import dev.stoker.kafka.StreamId;
import dev.stoker.schemas.Topic;
import io.vertx.core.Future;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/** Everything that the request path writes to Kafka. Each future succeeds once Kafka has it. */
public final class Outbox {
  private static final Duration KAFKA_WAIT = Duration.ofSeconds(20);
  private static final int PIECE_BYTES = 512 << 10;

  /** Bodies beyond this take turns, so that a burst of them cannot fill the producer's buffer. */
  private static final int SMALL_BYTES = 2 << 10;

  private final Publisher publisher;
  private final DataWriter data;
  private final Turns bodies = new Turns(48);

  /** At most 16 MiB of that buffer. Apart from the bodies, so that audio never waits for one. */
  private final Turns frames = new Turns(256);

  public Outbox(Publisher publisher) {
    this.publisher = publisher;
    this.data = new DataWriter(publisher);
  }

  Future<Result> submit(Call call, Spool body) {
    if (body.size() <= SMALL_BYTES) {
      return write(call, body);
    }
    HttpError noTurn =
        HttpError.unavailable("Kafka is slow to take earlier bodies, so this was not submitted");
    return bodies.take(KAFKA_WAIT, noTurn, () -> write(call, body));
  }

  /** Writes a WebSocket's frame in its turn. None is skipped, as that would corrupt a message. */
  Future<Position> relay(Supplier<CompletionStage<Position>> frame) {
    return confirmed(frames.take(() -> Waits.onLoop(frame.get())));
  }

  /** The stream that carries a caller's large body or its WebSocket messages. */
  ChunkStream openStream(RequestKey key) {
    return data.open(StreamId.toRunner(key.app(), key.id()));
  }

  Future<Result> submit(Call call, DataRange range) {
    Payload payload = Payload.newBuilder(call.event().getPayload()).setBodyRange(range).build();
    return append(call, payload);
  }

  Future<Void> cancel(RequestKey key) {
    Event event = new Event(key.app(), new RequestCancelled(key.id()));
    return written(publisher.send(Topic.EVENTS, event)).mapEmpty();
  }

  static <T> Future<T> written(CompletionStage<T> write) {
    return confirmed(Waits.onLoop(write));
  }

  private static <T> Future<T> confirmed(Future<T> write) {
    HttpError unconfirmed =
        HttpError.unavailable(
            "Kafka did not confirm the write; with an Idempotency-Key it is safe to try again");
    return Waits.orFail(KAFKA_WAIT, write, unconfirmed)
        .recover(cause -> Future.failedFuture(unconfirmed));
  }

  private Future<Result> write(Call call, Spool body) {
    if (body.size() > DataWriter.MAX_INLINE_BYTES) {
      return upload(body, 0, openStream(call.key())).compose(range -> submit(call, range));
    }
    // A copy, so that a call that waits does not hold on to its body.
    ByteBuffer bytes = ByteBuffer.wrap(body.read(0, DataWriter.MAX_INLINE_BYTES));
    return append(call, Payload.newBuilder(call.event().getPayload()).setBody(bytes).build());
  }

  private static Future<DataRange> upload(Spool body, long position, ChunkStream stream) {
    if (position >= body.size()) {
      return written(stream.finish(ChunkKind.END, ByteBuffer.allocate(0)));
    }
    return written(stream.write(ChunkKind.BYTES, ByteBuffer.wrap(body.read(position, PIECE_BYTES))))
        .compose(piece -> upload(body, position + PIECE_BYTES, stream));
  }

  private Future<Result> append(Call call, Payload payload) {
    Future<Position> appended =
        written(publisher.send(Topic.EVENTS, new Event(call.key().app(), call.with(payload))));
    return appended.map(
        at ->
            Statuses.undecided(
                call.key(), call.event().getPriority(), at.offset(), at.timestamp()));
  }
}
