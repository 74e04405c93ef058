package dev.stoker.kafka;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The reading end of one stream of chunks. Any thread may call its public methods. */
public final class Subscription implements AutoCloseable {
  final StreamId id;
  final DataRange range;
  private final Consumer<Chunk> handler;
  private final Consumer<Subscription> onResume;
  private final CompletableFuture<Void> done = new CompletableFuture<>();
  private volatile boolean paused;

  // Only the reader's thread uses these.
  long nextOffset;
  private long nextSequence;
  private byte @Nullable [] writer;

  Subscription(
      StreamId id, DataRange range, Consumer<Chunk> handler, Consumer<Subscription> onResume) {
    this.id = id;
    this.range = range;
    this.handler = handler;
    this.onResume = onResume;
    this.nextOffset = range.getFirstOffset();
  }

  /** Completes after the last chunk, be it END, ABORT or a body's last; fails if any is missing. */
  public CompletableFuture<Void> done() {
    return done;
  }

  /** Holds back further chunks. They wait in Kafka, not in memory. */
  public void pause() {
    paused = true;
  }

  public void resume() {
    if (paused) {
      paused = false;
      onResume.accept(this);
    }
  }

  @Override
  public void close() {
    done.cancel(false);
  }

  /** Takes a chunk of this stream. False means that it wants no more, for now or for good. */
  boolean offer(Chunk chunk, long offset, byte @Nullable [] chunkWriter) {
    if (offset < nextOffset || (nextSequence > 0 && !Arrays.equals(writer, chunkWriter))) {
      return true;
    }
    nextOffset = offset;
    if (paused || done.isDone()) {
      return false;
    }
    if (chunk.getSequence() != nextSequence) {
      fail("is missing a part");
      return false;
    }
    writer = chunkWriter;
    nextSequence++;
    nextOffset++;
    ChunkKind kind = chunk.getKind();
    try {
      if (kind != ChunkKind.BYTES || chunk.getData().hasRemaining()) {
        handler.accept(chunk);
      }
    } catch (RuntimeException e) {
      done.completeExceptionally(e);
    }
    if (kind == ChunkKind.END || kind == ChunkKind.ABORT || offset == range.getLastOffset()) {
      done.complete(null);
    }
    return !done.isDone();
  }

  void fail(String problem) {
    done.completeExceptionally(
        new ClusterException("the data of request " + id.requestId() + " " + problem));
  }
}
