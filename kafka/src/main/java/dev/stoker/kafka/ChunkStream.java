package dev.stoker.kafka;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.schemas.Topic;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.jspecify.annotations.Nullable;

/** The writing end of one stream of chunks. Once a write fails, so does everything after it. */
public final class ChunkStream {
  /** Tells apart two writers of one stream id, as when a caller repeats an upload. */
  static final String WRITER_HEADER = "writer";

  private final Publisher publisher;
  private final StreamId id;
  private final List<Header> headers;
  private @Nullable CompletableFuture<Position> first;
  private @Nullable CompletableFuture<Position> last;
  private long sequence;
  private long sizeBytes;

  ChunkStream(Publisher publisher, StreamId id) {
    this.publisher = publisher;
    this.id = id;
    byte[] writer = new byte[Long.BYTES];
    ThreadLocalRandom.current().nextBytes(writer);
    this.headers = List.of(new RecordHeader(WRITER_HEADER, writer));
  }

  /** The open range from which a reader can follow this stream. */
  public synchronized CompletableFuture<DataRange> range() {
    return Objects.requireNonNull(first)
        .thenApply(at -> new DataRange(at.partition(), at.offset(), -1L, -1L));
  }

  /**
   * Writes bytes or a whole WebSocket message, in as many chunks as it takes. The buffer is copied
   * before this returns. Wait for the future now and then to keep to Kafka's pace.
   */
  public CompletableFuture<Position> write(ChunkKind kind, ByteBuffer data) {
    return send(kind, data, /* continued= */ false);
  }

  /** Writes part of a WebSocket message that the next write continues. */
  public CompletableFuture<Position> writePart(ChunkKind kind, ByteBuffer data) {
    return send(kind, data, /* continued= */ true);
  }

  /** Closes the stream with END or ABORT, and gives the range of all of it. */
  public synchronized CompletableFuture<DataRange> finish(ChunkKind kind, ByteBuffer data) {
    return write(kind, data).thenCombine(written(), (end, range) -> range);
  }

  synchronized CompletableFuture<DataRange> written() {
    long size = sizeBytes;
    return Objects.requireNonNull(first)
        .thenCombine(
            Objects.requireNonNull(last),
            (from, to) -> new DataRange(from.partition(), from.offset(), to.offset(), size));
  }

  private synchronized CompletableFuture<Position> send(
      ChunkKind kind, ByteBuffer data, boolean continued) {
    boolean frame = kind == ChunkKind.TEXT_FRAME || kind == ChunkKind.BINARY_FRAME;
    if (frame || kind == ChunkKind.BYTES) {
      sizeBytes += data.remaining();
    }
    CompletableFuture<Position> all = last;
    int start = data.position();
    do {
      ByteBuffer piece = data.slice(start, Math.min(DataWriter.CHUNK_BYTES, data.limit() - start));
      start += piece.remaining();
      boolean more = frame && (continued || start < data.limit());
      var chunk =
          new Chunk(
              id.app(),
              id.requestId(),
              id.attempt(),
              id.direction(),
              sequence++,
              kind,
              piece,
              more);
      CompletableFuture<Position> sent = publisher.send(Topic.DATA, chunk, headers);
      first = first == null ? sent : first;
      all = all == null ? sent : all.thenCombine(sent, (earlier, at) -> at);
    } while (start < data.limit());
    last = all;
    return all;
  }
}
