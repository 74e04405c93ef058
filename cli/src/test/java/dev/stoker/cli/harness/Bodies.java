package dev.stoker.cli.harness;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.kafka.DataReader;
import dev.stoker.kafka.StreamId;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;

/** Reads from the data topic into memory, which the product never does. */
public final class Bodies {
  private Bodies() {}

  /** A whole body, or all the content of a stream once it ends. */
  public static CompletableFuture<ByteBuffer> read(
      DataReader reader, StreamId id, DataRange range) {
    var body = new ByteArrayOutputStream();
    return reader
        .subscribe(id, range, chunk -> append(chunk, body))
        .done()
        .thenApply(done -> ByteBuffer.wrap(body.toByteArray()));
  }

  private static void append(Chunk chunk, ByteArrayOutputStream body) {
    if (chunk.getKind() == ChunkKind.ABORT) {
      throw new IllegalStateException("the data of " + chunk.getRequestId() + " was cut off");
    }
    if (chunk.getKind() != ChunkKind.END) {
      ByteBuffer data = chunk.getData();
      body.write(data.array(), data.arrayOffset() + data.position(), data.remaining());
    }
  }
}
