package dev.stoker.streams;

import dev.stoker.avro.DataRange;
import dev.stoker.avro.Event;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Request;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.DataWriter;
import dev.stoker.kafka.StreamId;
import dev.stoker.schemas.BadRecordException;
import dev.stoker.schemas.Topic;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiFunction;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/**
 * Moves each record of the public requests topic into its app's log, or to the dead letters. It
 * runs at least once: a repeat has the same id, so the engine drops it.
 */
record IntakeTopology(
    Cluster cluster,
    BiFunction<StreamId, ByteBuffer, CompletableFuture<DataRange>> largeBodies,
    Patience patience,
    Meters meters) {

  Topology build() {
    return Wiring.of(
        cluster,
        Topic.REQUESTS,
        "intake",
        () -> new IntakeProcessor(),
        List.of(Topic.EVENTS, Topic.DEAD_LETTERS));
  }

  private Request read(byte @Nullable [] value) {
    // No JSON text begins with a zero byte.
    boolean json = value != null && value.length > 0 && value[0] != 0;
    Request request =
        json
            ? JsonRequests.read(Objects.requireNonNull(value))
            : patience.outlast(() -> cluster.format(Topic.REQUESTS).decode(value));
    RequestCheck.check(request);
    return request;
  }

  private Event submission(Request request, RecordMetadata at) {
    String id =
        Objects.requireNonNullElse(
            request.getId(), Topic.REQUESTS + "-" + at.partition() + "-" + at.offset());
    var payload =
        new Payload(
            request.getMethod(), request.getPath(), request.getHeaders(), request.getBody(), null);
    if (request.getBody().remaining() > DataWriter.MAX_INLINE_BYTES) {
      payload.setBodyRange(
          patience.outlast(
              () -> store(StreamId.toRunner(request.getApp(), id), request.getBody())));
      payload.setBody(ByteBuffer.allocate(0));
    }
    RequestSubmitted submitted =
        RequestSubmitted.newBuilder()
            .setRequestId(id)
            .setPayload(payload)
            .setPriority(request.getPriority())
            .setRunnerHint(request.getRunnerHint())
            .setStartWithinMillis(request.getStartWithinMillis())
            .setRetry(request.getRetry())
            .build();
    return new Event(request.getApp(), submitted);
  }

  private DataRange store(StreamId id, ByteBuffer body) {
    try {
      return largeBodies.apply(id, body).join();
    } catch (CompletionException e) {
      throw cluster.explain(e);
    }
  }

  private final class IntakeProcessor extends ContextualProcessor<byte[], byte[], byte[], byte[]> {
    private final Outbox outbox = new Outbox(cluster);

    @Override
    public void process(Record<byte[], byte[]> record) {
      RecordMetadata at = context().recordMetadata().orElseThrow();
      try {
        outbox.add(Topic.EVENTS, submission(read(record.value()), at));
        meters.intakeRequests.increment();
      } catch (BadRecordException e) {
        outbox.add(Topic.DEAD_LETTERS, DeadLetters.of(record, at, String.valueOf(e.getMessage())));
        meters.deadLetters(Topic.REQUESTS).increment();
      }
      outbox.send(context());
    }
  }
}
