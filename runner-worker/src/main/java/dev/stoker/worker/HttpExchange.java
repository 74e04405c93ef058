package dev.stoker.worker;

import static dev.stoker.kafka.DataWriter.MAX_BODY_BYTES;
import static dev.stoker.kafka.DataWriter.MAX_INLINE_BYTES;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.avro.Pair;
import dev.stoker.avro.Payload;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.Response;
import dev.stoker.worker.ServerConnection.Answer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.util.List;
import java.util.Set;

/** Carries one call to the server and its answer back: whole, or as it is written. */
final class HttpExchange {
  private static final int READ_BYTES = 16 << 10;
  private static final Set<String> BODILESS = Set.of("GET", "HEAD");

  /**
   * Some servers learn that a caller has left only when a write fails. One that still streams this
   * long after a cancel gets that failure. A session is taken at its word alone.
   */
  private static final long STREAMING_AFTER_CANCEL_MILLIS = 500;

  private final Attempt attempt;
  private final ServerConnection connection;
  private final KafkaLink kafka;
  private final Ledger ledger;
  private boolean sentWhole;
  private boolean reusable;

  HttpExchange(Attempt attempt, ServerConnection connection, KafkaLink kafka, Ledger ledger) {
    this.attempt = attempt;
    this.connection = connection;
    this.kafka = kafka;
    this.ledger = ledger;
  }

  Response run(RequestHead head) throws IOException, Undeliverable {
    attempt.onCancel(connection::hangUp);
    try {
      send(head, attempt.order().getPayload());
      sentWhole = true;
    } catch (IOException e) {
      // A server may answer, with 413 for one, and close without reading the rest.
      connection.hangUp();
    }
    return read(connection.receive(head));
  }

  /** Whether the connection can carry another call. */
  boolean isReusable() {
    return reusable;
  }

  Response read(Answer answer) throws IOException, Undeliverable {
    if (answer.status() == 101) {
      throw new Undeliverable("the server switched protocols without being asked");
    }
    if (answer.length() > MAX_BODY_BYTES) {
      throw tooLarge("answer");
    }
    List<Pair> headers = Headers.fromServer(answer.head());
    var counter = new TokenCounter(answer.header("content-type"));
    attempt.countWith(counter);
    // An error is kept whole, so that a 503 or 504 can still be retried.
    boolean streamed =
        attempt.order().getKind() == RequestKind.STREAM
            && answer.length() < 0
            && answer.status() < 400;
    var response = new Response(answer.status(), headers, ByteBuffer.allocate(0), null);
    if (streamed) {
      relay(answer, counter, response);
    } else {
      collect(answer, counter, response);
    }
    reusable = sentWhole && answer.allowsReuse();
    return response;
  }

  private void send(RequestHead head, Payload payload) throws IOException, Undeliverable {
    DataRange range = payload.getBodyRange();
    long length = range == null ? payload.getBody().remaining() : range.getSizeBytes();
    if (length > MAX_BODY_BYTES) {
      throw tooLarge("request");
    }
    if (length < 0) {
      throw new Undeliverable("the request's body has no size");
    }
    if (length > 0 || !BODILESS.contains(head.method())) {
      head.add("Content-Length", Long.toString(length));
    }
    connection.send(head);
    if (range == null) {
      write(payload.getBody());
    } else {
      sendLarge(range);
    }
    connection.out().flush();
  }

  /** Bytes beyond the declared size would be read as another request, so none is written. */
  private void sendLarge(DataRange range) throws IOException, Undeliverable {
    long left = range.getSizeBytes();
    try (Inbox inbox = kafka.read(attempt, range)) {
      attempt.onCancel(inbox::close);
      for (Chunk chunk = inbox.take(); chunk != null; chunk = inbox.take()) {
        if (chunk.getKind() == ChunkKind.BYTES) {
          left -= chunk.getData().remaining();
          if (left < 0) {
            break;
          }
          write(chunk.getData());
        }
      }
    }
    if (left != 0) {
      throw new Undeliverable("the request's body is not of the size declared");
    }
  }

  private void write(ByteBuffer data) throws IOException {
    Channels.newChannel(connection.out()).write(data.duplicate());
  }

  private void relay(Answer answer, TokenCounter counter, Response response) throws IOException {
    Outflow outflow = kafka.write(attempt);
    try {
      ledger.outputStarted(
          attempt,
          new Response(
              response.getStatus(),
              response.getHeaders(),
              response.getBody(),
              outflow.openRange()));
      byte[] buffer = new byte[READ_BYTES];
      int count;
      while ((count = readSome(answer, counter, buffer)) >= 0) {
        outflow.write(ChunkKind.BYTES, ByteBuffer.wrap(buffer, 0, count), false);
      }
      response.setBodyRange(outflow.end(ByteBuffer.allocate(0)));
    } finally {
      outflow.abort();
    }
  }

  private void collect(Answer answer, TokenCounter counter, Response response)
      throws IOException, Undeliverable {
    byte[] block = readBlock(answer, counter);
    if (block.length <= MAX_INLINE_BYTES) {
      response.setBody(ByteBuffer.wrap(block));
      return;
    }
    Outflow outflow = kafka.write(attempt);
    try {
      for (long size = 0; block.length > 0; block = readBlock(answer, counter)) {
        size += block.length;
        if (size > MAX_BODY_BYTES) {
          throw tooLarge("answer");
        }
        outflow.write(ChunkKind.BYTES, ByteBuffer.wrap(block), false);
      }
      response.setBodyRange(outflow.end(ByteBuffer.allocate(0)));
    } finally {
      outflow.abort();
    }
  }

  /** Reads to the end of the body, or until there is too much to travel inside an event. */
  private byte[] readBlock(Answer answer, TokenCounter counter) throws IOException {
    var block = new ByteArrayOutputStream();
    byte[] buffer = new byte[READ_BYTES];
    int count;
    while (block.size() <= MAX_INLINE_BYTES && (count = readSome(answer, counter, buffer)) >= 0) {
      block.write(buffer, 0, count);
    }
    return block.toByteArray();
  }

  /** Counts as it reads, so that heartbeats show the tokens of an answer still being written. */
  private int readSome(Answer answer, TokenCounter counter, byte[] buffer) throws IOException {
    int count = answer.body().read(buffer);
    if (count < 0) {
      // A body that ends with its connection looks whole even when we caused that end.
      if (answer.length() < 0 && (attempt.isCancelled() || attempt.isCutOff())) {
        throw new IOException("the answer may be incomplete");
      }
    } else if (attempt.order().getKind() != RequestKind.SESSION
        && attempt.wasCancelledBefore(STREAMING_AFTER_CANCEL_MILLIS)) {
      throw new IOException("it went on writing after a cancel");
    } else {
      counter.feed(buffer, count);
    }
    return count;
  }

  private static Undeliverable tooLarge(String what) {
    return new Undeliverable("the " + what + "'s body is larger than 32 MiB");
  }
}
