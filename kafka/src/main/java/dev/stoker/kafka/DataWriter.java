package dev.stoker.kafka;

import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;

/** Writes large bodies and streams to the data topic, without blocking. */
public final class DataWriter {
  /** A body up to this size travels inside its event. */
  public static final int MAX_INLINE_BYTES = 256 << 10;

  /** The largest body, either way. */
  public static final int MAX_BODY_BYTES = 32 << 20;

  static final int CHUNK_BYTES = 512 << 10;

  private final Publisher publisher;

  /** The publisher must have been opened for the data topic. */
  public DataWriter(Publisher publisher) {
    this.publisher = publisher;
  }

  /**
   * Writes a whole body, which must not change until the future completes. One chunk is in flight
   * at a time, so that a large body does not fill the producer's buffer.
   */
  public CompletableFuture<DataRange> writeBody(StreamId id, ByteBuffer body) {
    var stream = new ChunkStream(publisher, id);
    CompletableFuture<?> written = CompletableFuture.completedFuture(stream);
    int start = body.position();
    do {
      ByteBuffer piece = body.slice(start, Math.min(CHUNK_BYTES, body.limit() - start));
      written = written.thenCompose(previous -> stream.write(ChunkKind.BYTES, piece));
      start += piece.remaining();
    } while (start < body.limit());
    return written.thenCompose(last -> stream.written());
  }

  /** Begins a stream. It may be written to at once. */
  @SuppressWarnings("FutureReturnValueIgnored") // The stream's range reports a failure.
  public ChunkStream open(StreamId id) {
    var stream = new ChunkStream(publisher, id);
    // An empty first chunk, which readers drop, gives the stream its offset.
    stream.write(ChunkKind.BYTES, ByteBuffer.allocate(0));
    return stream;
  }
}
