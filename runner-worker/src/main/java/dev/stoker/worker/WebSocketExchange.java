package dev.stoker.worker;

import static dev.stoker.worker.WebSocketFrames.BINARY;
import static dev.stoker.worker.WebSocketFrames.CLOSE;
import static dev.stoker.worker.WebSocketFrames.PING;
import static dev.stoker.worker.WebSocketFrames.PONG;
import static dev.stoker.worker.WebSocketFrames.TEXT;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.avro.Pair;
import dev.stoker.avro.Response;
import dev.stoker.kafka.DataWriter;
import dev.stoker.worker.ServerConnection.Answer;
import dev.stoker.worker.WebSocketFrames.Piece;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Opens a WebSocket to the server and passes its messages both ways until one side closes. */
final class WebSocketExchange {
  private static final long CLOSE_ANSWER_SECONDS = 5;
  private static final short GOING_AWAY = 1001;
  private static final int MAX_CLOSE_BYTES = 125;

  /** A gateway writes to each open socket's stream every 15 s; one that is killed says nothing. */
  private static final int GATEWAY_SILENCE_SECONDS = 60;

  private static final long OUTAGE_MILLIS = 10_000;

  private final Attempt attempt;
  private final ServerConnection connection;
  private final KafkaLink kafka;
  private final Ledger ledger;
  private final CountDownLatch over = new CountDownLatch(1);
  private final AtomicReference<@Nullable ByteBuffer> ping = new AtomicReference<>();
  private volatile boolean callerLeft;

  WebSocketExchange(Attempt attempt, ServerConnection connection, KafkaLink kafka, Ledger ledger) {
    this.attempt = attempt;
    this.connection = connection;
    this.kafka = kafka;
    this.ledger = ledger;
  }

  Response run(RequestHead head) throws IOException, Undeliverable {
    DataRange fromCaller = attempt.order().getPayload().getBodyRange();
    if (fromCaller == null) {
      throw new Undeliverable("the WebSocket has no stream of messages from its caller");
    }
    attempt.onCancel(connection::hangUp);
    Answer answer = shakeHands(head);
    if (answer.status() != 101) {
      return new HttpExchange(attempt, connection, kafka, ledger).read(answer);
    }
    attempt.detach();
    List<Pair> headers = Headers.fromServer(answer.head());
    var frames = new WebSocketFrames(answer.body(), connection.out(), DataWriter.MAX_INLINE_BYTES);
    Outflow outflow = kafka.write(attempt);
    try (Inbox inbox = kafka.read(attempt, fromCaller)) {
      attempt.onCancel(inbox::close);
      ByteBuffer none = ByteBuffer.allocate(0);
      ledger.outputStarted(attempt, new Response(101, headers, none, outflow.openRange()));
      Threads.start("websocket", () -> toServer(inbox, frames));
      return new Response(101, headers, none, outflow.end(fromServer(frames, outflow)));
    } finally {
      over.countDown();
      outflow.abort();
    }
  }

  private Answer shakeHands(RequestHead head) throws IOException, Undeliverable {
    byte[] key = new byte[16];
    WebSocketFrames.RANDOM.nextBytes(key);
    head.add("Connection", "Upgrade");
    head.add("Upgrade", "websocket");
    head.add("Sec-WebSocket-Version", "13");
    head.add("Sec-WebSocket-Key", Base64.getEncoder().encodeToString(key));
    connection.send(head);
    connection.out().flush();
    return connection.receive(head);
  }

  /** Relays the server's messages, and returns the payload of its close frame. */
  private ByteBuffer fromServer(WebSocketFrames frames, Outflow outflow) throws IOException {
    while (true) {
      Piece piece;
      try {
        piece = frames.read();
      } catch (IOException e) {
        if (callerLeft) {
          return ByteBuffer.allocate(0);
        }
        throw e;
      }
      switch (piece.opcode()) {
        case TEXT -> outflow.write(ChunkKind.TEXT_FRAME, piece.data(), piece.continued());
        case BINARY -> outflow.write(ChunkKind.BINARY_FRAME, piece.data(), piece.continued());
        case PING -> answerPing(frames, piece.data());
        case CLOSE -> {
          tryToWrite(frames, new Piece(CLOSE, piece.data(), false));
          return piece.data();
        }
        default -> {}
      }
    }
  }

  /**
   * Not on the reading thread: the server may be unable to read until we have. Only the latest ping
   * needs an answer.
   */
  private void answerPing(WebSocketFrames frames, ByteBuffer data) {
    if (ping.getAndSet(data) == null) {
      Threads.start(
          "pong",
          () -> {
            synchronized (frames) {
              ByteBuffer latest = Objects.requireNonNull(ping.getAndSet(null));
              tryToWrite(frames, new Piece(PONG, latest, false));
            }
          });
    }
  }

  private void toServer(Inbox inbox, WebSocketFrames frames) {
    ByteBuffer close = ByteBuffer.allocate(2).putShort(0, GOING_AWAY);
    try {
      for (Chunk chunk = next(inbox); chunk != null; chunk = next(inbox)) {
        ChunkKind kind = chunk.getKind();
        if (kind == ChunkKind.END && chunk.getData().remaining() <= MAX_CLOSE_BYTES) {
          close = chunk.getData();
        } else if (kind == ChunkKind.TEXT_FRAME || kind == ChunkKind.BINARY_FRAME) {
          int opcode = kind == ChunkKind.TEXT_FRAME ? TEXT : BINARY;
          frames.write(new Piece(opcode, chunk.getData(), chunk.getContinued()));
        }
      }
    } catch (Undeliverable e) {
      LoggerFactory.getLogger(WebSocketExchange.class).warn("{}", e.getMessage());
    } catch (IOException e) {
      // The reading side finds out why.
      return;
    }
    callerLeft = true;
    tryToWrite(frames, new Piece(CLOSE, close, false));
    try {
      if (attempt.isCancelled() || !over.await(CLOSE_ANSWER_SECONDS, TimeUnit.SECONDS)) {
        connection.hangUp();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private @Nullable Chunk next(Inbox inbox) throws Undeliverable {
    if (!hearsFromGateway(() -> inbox.stirsWithin(1_000), ledger::millisWithoutKafka)) {
      throw new Undeliverable("the gateway of WebSocket " + attempt.id().requestId() + " has gone");
    }
    return inbox.take();
  }

  /** Waits out a silence, which begins again whenever Kafka itself could be its cause. */
  static boolean hearsFromGateway(BooleanSupplier stirsInASecond, LongSupplier millisWithoutKafka) {
    int silentSeconds = 0;
    while (silentSeconds < GATEWAY_SILENCE_SECONDS && !stirsInASecond.getAsBoolean()) {
      silentSeconds = millisWithoutKafka.getAsLong() > OUTAGE_MILLIS ? 0 : silentSeconds + 1;
    }
    return silentSeconds < GATEWAY_SILENCE_SECONDS;
  }

  private static void tryToWrite(WebSocketFrames frames, Piece control) {
    try {
      frames.write(control);
    } catch (IOException e) {
      // The server has gone, which the reading side reports.
    }
  }
}
