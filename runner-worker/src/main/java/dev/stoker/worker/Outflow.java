package dev.stoker.worker;

import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.kafka.ChunkStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Semaphore;

/** A server's output on its way to the data topic. Writing waits when Kafka falls behind. */
final class Outflow {
  /** Shared by all attempts, so that together they never fill the producer's buffer. */
  private static final Semaphore UNSENT_BYTES = new Semaphore(8 << 20, true);

  /** About what a chunk costs in the producer's buffer beside its content. */
  private static final int CHUNK_OVERHEAD_BYTES = 256;

  /** Kafka, not the server, let the attempt down. */
  static final class NotTaken extends IOException {
    private static final long serialVersionUID = 1;

    NotTaken(CompletionException failure) {
      super("Kafka did not take the answer: " + failure.getMessage(), failure);
    }
  }

  private final ChunkStream stream;
  private CompletableFuture<?> latest = CompletableFuture.completedFuture(true);
  private boolean finished;

  Outflow(ChunkStream stream) {
    this.stream = stream;
  }

  /** Where a reader can follow the stream. */
  DataRange openRange() throws NotTaken {
    return await(stream.range());
  }

  void write(ChunkKind kind, ByteBuffer data, boolean continued) throws NotTaken {
    if (latest.isCompletedExceptionally()) {
      await(latest);
    }
    int weight = data.remaining() + CHUNK_OVERHEAD_BYTES;
    UNSENT_BYTES.acquireUninterruptibly(weight);
    latest =
        (continued ? stream.writePart(kind, data) : stream.write(kind, data))
            .whenComplete((at, failure) -> UNSENT_BYTES.release(weight));
  }

  /** Closes the stream in order, and returns once Kafka has all of it. */
  DataRange end(ByteBuffer closePayload) throws NotTaken {
    finished = true;
    return await(stream.finish(ChunkKind.END, closePayload));
  }

  /** Tells readers that no more will come, unless the stream has ended. */
  @SuppressWarnings("FutureReturnValueIgnored") // The attempt's outcome tells them as well.
  void abort() {
    if (!finished) {
      finished = true;
      stream.finish(ChunkKind.ABORT, ByteBuffer.allocate(0));
    }
  }

  private static <T> T await(CompletableFuture<T> write) throws NotTaken {
    try {
      return write.join();
    } catch (CompletionException e) {
      throw new NotTaken(e);
    }
  }
}
