package dev.stoker.gateway.call;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.avro.Result;
import dev.stoker.gateway.body.Transfers;
import dev.stoker.gateway.http.Connections;
import dev.stoker.gateway.http.Waits;
import dev.stoker.gateway.results.Watch;
import dev.stoker.kafka.ChunkStream;
import dev.stoker.kafka.DataWriter;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.ServerWebSocket;
import io.vertx.core.http.WebSocketFrame;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Passes one open WebSocket's messages both ways, each way at the pace of its receiver. */
final class SocketRelay {
  private static final int PAUSE_BYTES = 64 << 10;
  private static final int CHUNK_OVERHEAD_BYTES = 200;
  private static final Duration CLOSE_WAIT = Duration.ofSeconds(5);
  private static final long PULSE_MILLIS = 15_000;
  private static final short NORMAL = 1000;
  private static final short GOING_AWAY = 1001;
  private static final short NO_STATUS = 1005;
  private static final short ABNORMAL = 1006;
  private static final short TOO_BIG = 1009;
  private static final short SERVER_ERROR = 1011;

  private final ServerWebSocket socket;
  private final HttpConnection connection;
  private final ChunkStream toRunner;
  private final Watch watch;
  private final Outbox outbox;

  private long unsentBytes;
  private ChunkKind incomingKind = ChunkKind.BINARY_FRAME;
  private long incomingBytes;
  private boolean incomingEnded;
  private boolean outgoingContinues;

  SocketRelay(
      ServerWebSocket socket,
      HttpConnection connection,
      ChunkStream toRunner,
      Watch watch,
      Outbox outbox) {
    this.socket = socket;
    this.connection = connection;
    this.toRunner = toRunner;
    this.watch = watch;
    this.outbox = outbox;
  }

  /** The future completes when the socket has closed. */
  Future<Void> start(Vertx vertx, Inbox inbox, Result result, DataRange range) {
    LiveStream fromRunner = inbox.follow(watch, result, range, this::toCaller);
    fromRunner.done().onFailure(cause -> close(SERVER_ERROR, "the runner's side broke off"));
    long pulse = vertx.setPeriodic(PULSE_MILLIS, id -> pulse());
    socket.frameHandler(this::fromCaller);
    socket.exceptionHandler(cause -> close(SERVER_ERROR, "the connection failed"));
    // The end comes after the frames that were received before it, unlike the close.
    socket.endHandler(end -> endIncoming());
    Promise<Void> ended = Promise.promise();
    socket.closeHandler(
        closed -> {
          vertx.cancelTimer(pulse);
          fromRunner.stop();
          releaseSlot();
          ended.tryComplete();
        });
    return ended.future();
  }

  void goAway() {
    close(GOING_AWAY, "the gateway is stopping");
  }

  /**
   * Tells the worker that this gateway is alive, as it would otherwise hold the slot for a dead
   * one; and the ping keeps proxies from closing a quiet socket.
   */
  private void pulse() {
    if (!incomingEnded && !socket.isClosed()) {
      send(ChunkKind.BYTES, new byte[1], false);
      socket.writePing(Buffer.buffer());
    }
  }

  private void fromCaller(WebSocketFrame frame) {
    if (frame.isClose()) {
      endIncoming();
    }
    if (incomingEnded || !(frame.isText() || frame.isBinary() || frame.isContinuation())) {
      return;
    }
    if (!frame.isContinuation()) {
      incomingKind = frame.isText() ? ChunkKind.TEXT_FRAME : ChunkKind.BINARY_FRAME;
      incomingBytes = 0;
    }
    Buffer data = frame.binaryData();
    incomingBytes += data.length();
    if (incomingBytes > DataWriter.MAX_BODY_BYTES) {
      close(TOO_BIG, "a message may be at most 32 MiB");
      incomingEnded = true;
      send(ChunkKind.ABORT, new byte[0], false);
      return;
    }
    send(incomingKind, data.getBytes(), !frame.isFinal());
  }

  private void endIncoming() {
    if (incomingEnded) {
      return;
    }
    incomingEnded = true;
    Short code = socket.closeStatusCode();
    if (code == null || code == ABNORMAL) {
      send(ChunkKind.ABORT, new byte[0], false);
    } else if (code == NO_STATUS || code < 0) {
      send(ChunkKind.END, new byte[0], false);
    } else {
      String reason = socket.closeReason() == null ? "" : socket.closeReason();
      send(ChunkKind.END, Buffer.buffer().appendShort(code).appendString(reason).getBytes(), false);
    }
  }

  private void send(ChunkKind kind, byte[] data, boolean continued) {
    long weight = CHUNK_OVERHEAD_BYTES + (long) data.length;
    unsentBytes += weight;
    if (unsentBytes > PAUSE_BYTES && !socket.isClosed()) {
      socket.pause();
    }
    ByteBuffer bytes = ByteBuffer.wrap(data);
    outbox
        .relay(() -> continued ? toRunner.writePart(kind, bytes) : toRunner.write(kind, bytes))
        .onFailure(cause -> close(SERVER_ERROR, "Kafka did not take a message"))
        .onComplete(
            either -> {
              unsentBytes -= weight;
              if (unsentBytes == 0) {
                socket.resume();
              }
            });
  }

  private Future<Void> toCaller(Chunk chunk) {
    Buffer data = Answers.buffer(chunk.getData());
    if (chunk.getKind() == ChunkKind.END) {
      boolean coded = data.length() >= 2 && data.getShort(0) != NO_STATUS;
      String reason = coded ? data.getString(2, data.length(), UTF_8.name()) : "";
      close(coded ? data.getShort(0) : NORMAL, reason);
      return Future.succeededFuture();
    }
    boolean last = !chunk.getContinued();
    List<WebSocketFrame> frames = new ArrayList<>();
    if (outgoingContinues) {
      frames.add(WebSocketFrame.continuationFrame(data, last));
    } else if (chunk.getKind() != ChunkKind.TEXT_FRAME) {
      frames.add(WebSocketFrame.binaryFrame(data, last));
    } else if (last) {
      frames.add(WebSocketFrame.textFrame(data.toString(UTF_8), true));
    } else {
      // The chunk may end inside a character, so its bytes cannot pass through a string.
      frames.add(WebSocketFrame.textFrame("", false));
      frames.add(WebSocketFrame.continuationFrame(data, false));
    }
    outgoingContinues = !last;
    return Transfers.unlessStalled(
        Future.all(frames.stream().map(socket::writeFrame).toList()).mapEmpty());
  }

  private void close(short code, String reason) {
    if (!socket.isClosed()) {
      socket.close(code, reason);
      Connections.dropSoon(connection);
    }
  }

  /** The server has a moment to see the close and end in order; then the slot is taken back. */
  private void releaseSlot() {
    Waits.atMost(CLOSE_WAIT, watch.until(Derived::isFinal).map(true), () -> false)
        .onSuccess(
            ended -> {
              watch.close();
              if (!ended) {
                outbox.cancel(watch.key());
              }
            });
  }
}
