package dev.stoker.cli.gateway;

import static dev.stoker.cli.gateway.Installation.KEY;
import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product.Role;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

/** Sockets from the JDK's client to the test server's echo. */
abstract class WebSocketCases {
  private final Installation stoker = GatewayIT.stoker;
  private final Http http = stoker.http();

  @Test
  void textAndBinaryMessagesPassBothWaysInOrder() throws Exception {
    Peer peer = new Peer();
    WebSocket socket =
        Http.CLIENT
            .newWebSocketBuilder()
            .subprotocols("audio.v1", "other")
            .buildAsync(uri(http, "/v1/apps/echo/run/talk"), peer)
            .get(2, MINUTES);
    byte[] audio = new byte[3 << 20];
    new Random(1).nextBytes(audio);
    List<Object> sent = new ArrayList<>(List.of("", "€".repeat(400_000), ByteBuffer.wrap(audio)));
    for (int i = 0; i < 200; i++) {
      sent.add(i % 2 == 0 ? "text " + i : ByteBuffer.wrap(new byte[] {(byte) i, -1}));
    }

    for (Object message : sent) {
      var sending =
          message instanceof String text
              ? socket.sendText(text, true)
              : socket.sendBinary(((ByteBuffer) message).duplicate(), true);
      sending.get(2, MINUTES);
    }

    for (Object message : sent) {
      assertThat(message.equals(peer.next())).as("message %s", sent.indexOf(message)).isTrue();
    }
    assertThat(socket.getSubprotocol()).isEqualTo("audio.v1");
    socket.sendText("close", true).get(2, MINUTES);
    assertThat(peer.next()).isEqualTo("closed 4000 bye");
  }

  @Test
  void callerThatReadsLateLosesNothing() throws Exception {
    Peer peer = new Peer();
    peer.reading = false;
    WebSocket socket = open(http, "/v1/apps/echo/run?tag=late", peer);
    for (int i = 0; i < 24; i++) {
      socket.sendBinary(mebibyte(i), true).get(2, MINUTES);
    }
    socket.sendText("close", true).get(2, MINUTES);
    stoker.awaitServer("end", "late");

    socket.request(1);

    for (int i = 0; i < 24; i++) {
      assertThat(mebibyte(i).equals(peer.next())).as("message %s", i).isTrue();
    }
    assertThat(peer.next()).isEqualTo("closed 4000 bye");
  }

  @Test
  void callerThatLeavesDuringTheHandshakeLeavesTheQueue() throws Exception {
    stoker.awaitIdle("single");
    stoker.submit("/v1/apps/single/submit?gate=handshake", "");
    try (RawCall unused = handshake(http, "single")) {
      awaitQueued(1);
    }
    awaitQueued(0);
    stoker.journal.open("handshake");
  }

  @Test
  void connectionHoldsItsSlotUntilItCloses() throws Exception {
    stoker.awaitIdle("single");
    Peer peer = new Peer();
    WebSocket socket = open(http, "/v1/apps/single/run?tag=holder", peer);
    String waiting = stoker.submit("/v1/apps/single/submit", "");
    assertThat(json(http.get(waiting).body()).get("status").asText()).isEqualTo("queued");

    socket.sendClose(WebSocket.NORMAL_CLOSURE, "done").get(2, MINUTES);

    assertThat((String) peer.next()).startsWith("closed 1000");
    stoker.awaitStatus(waiting, "completed");
    stoker.awaitServer("end", "holder");
  }

  @Test
  void callerThatVanishesFreesTheSlot() throws Exception {
    open(http, "/v1/apps/single/run?tag=vanished", new Peer()).abort();

    assertThat(http.post("/v1/apps/single/run", "next").body()).isEqualTo("next");
  }

  @Test
  void serverThatVanishesClosesTheSocketWithAnError() throws Exception {
    Peer peer = new Peer();
    open(http, "/v4/project/echo/talk", peer).sendText("drop", true).get(2, MINUTES);

    assertThat((String) peer.next()).startsWith("closed 1011");
    stoker.awaitIdle("echo");
  }

  @Test
  void refusedHandshakeHasItsStatus() throws Exception {
    Http guarded = stoker.guarded.http();
    assertThat(refusal(http, "/v1/apps/echo/run?status=403")).isEqualTo(403);
    assertThat(refusal(http, "/v1/apps/absent/run")).isEqualTo(404);
    assertThat(refusal(guarded, "/v1/apps/echo/run")).isEqualTo(401);
    open(guarded, "/v1/apps/echo/run?stoker_key=" + KEY, new Peer()).abort();
  }

  @Test
  void framesThatTogetherExceedTheGatewaysMemoryAreAllPassedOn() throws Exception {
    int size = 32 << 20;
    Role small = stoker.extraGateway("96m");
    List<RawCall> callers = new ArrayList<>();
    try {
      for (int i = 0; i < 4; i++) {
        RawCall caller = handshake(small.http(), "echo");
        callers.add(caller);
        assertThat(caller.readUntil("\r\n\r\n")).startsWith("HTTP/1.1 101");
        var out = new DataOutputStream(caller.socket.getOutputStream());
        // One final binary frame, with a mask of zeros, and all of it but the last byte.
        out.writeShort(0x82ff);
        out.writeLong(size);
        out.writeInt(0);
        out.write(new byte[size - 1]);
      }

      for (RawCall caller : callers) {
        caller.socket.getOutputStream().write(0);
      }

      assertThat(small.http().post("/v1/apps/echo/run", "x".repeat(200_000)).statusCode())
          .isEqualTo(200);
      for (RawCall caller : callers) {
        assertThat(nextMessageSize(caller)).isEqualTo(size);
      }
    } finally {
      for (RawCall caller : callers) {
        caller.close();
      }
      small.process().stop();
    }
  }

  @Test
  void socketsCountAsConnectionsUntilTheyClose() throws Exception {
    stoker.awaitIdle("echo");
    Role fresh = stoker.extraGateway("192m");
    try {
      List<WebSocket> sockets = new ArrayList<>();
      for (int i = 0; i < 8; i++) {
        sockets.add(open(fresh.http(), "/v1/apps/echo/run", new Peer()));
      }
      assertThat(connections(fresh.http())).isGreaterThan(8);

      sockets.forEach(WebSocket::abort);

      eventually("the sockets to be forgotten").until(() -> connections(fresh.http()) < 8);
    } finally {
      fresh.process().stop();
    }
  }

  private static double connections(Http gateway) {
    String series = "stoker_gateway_connections ";
    String line =
        gateway
            .get("/metrics")
            .body()
            .lines()
            .filter(l -> l.startsWith(series))
            .findAny()
            .orElseThrow();
    return Double.parseDouble(line.substring(series.length()));
  }

  private static RawCall handshake(Http gateway, String app) throws IOException {
    return new RawCall(
        gateway,
        "GET /v1/apps/" + app + "/run HTTP/1.1",
        "Host: localhost",
        "Connection: Upgrade",
        "Upgrade: websocket",
        "Sec-WebSocket-Version: 13",
        "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==");
  }

  private static long nextMessageSize(RawCall caller) throws IOException {
    var in = new DataInputStream(caller.socket.getInputStream());
    for (long size = 0; ; ) {
      int kind = in.readUnsignedByte();
      int brief = in.readUnsignedByte();
      long length = brief == 127 ? in.readLong() : brief == 126 ? in.readUnsignedShort() : brief;
      byte[] data = in.readNBytes((int) length);
      assertThat(kind).as(() -> "closed: " + new String(data, UTF_8)).isNotEqualTo(0x88);
      size += length;
      boolean ping = kind == 0x89;
      if (kind >= 0x80 && !ping) {
        return size;
      }
    }
  }

  private void awaitQueued(int count) {
    eventually(count + " queued")
        .until(() -> json(http.get("/v1/apps/single").body()).at("/load/queued").asInt() == count);
  }

  private static ByteBuffer mebibyte(int seed) {
    byte[] bytes = new byte[1 << 20];
    new Random(seed).nextBytes(bytes);
    return ByteBuffer.wrap(bytes);
  }

  private static int refusal(Http gateway, String path) {
    Throwable failure = catchThrowable(() -> open(gateway, path, new Peer()));
    return ((WebSocketHandshakeException) failure.getCause()).getResponse().statusCode();
  }

  private static WebSocket open(Http gateway, String path, Peer peer) throws Exception {
    return Http.CLIENT.newWebSocketBuilder().buildAsync(uri(gateway, path), peer).get(2, MINUTES);
  }

  private static URI uri(Http gateway, String path) {
    return URI.create("ws://127.0.0.1:" + gateway.port() + path);
  }

  static final class Peer implements WebSocket.Listener {
    private final BlockingQueue<Object> received = new LinkedBlockingQueue<>();
    private final StringBuilder text = new StringBuilder();
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

    boolean reading = true;

    @Override
    public void onOpen(WebSocket socket) {
      if (reading) {
        socket.request(1);
      }
    }

    Object next() throws InterruptedException {
      return received.poll(2, MINUTES);
    }

    @Override
    public CompletionStage<?> onText(WebSocket socket, CharSequence part, boolean last) {
      text.append(part);
      if (last) {
        received.add(text.toString());
        text.setLength(0);
      }
      return WebSocket.Listener.super.onText(socket, part, last);
    }

    @Override
    public CompletionStage<?> onBinary(WebSocket socket, ByteBuffer part, boolean last) {
      byte[] copy = new byte[part.remaining()];
      part.get(copy);
      bytes.writeBytes(copy);
      if (last) {
        received.add(ByteBuffer.wrap(bytes.toByteArray()));
        bytes.reset();
      }
      return WebSocket.Listener.super.onBinary(socket, part, last);
    }

    @Override
    public CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
      received.add("closed " + code + " " + reason);
      return null;
    }

    @Override
    public void onError(WebSocket socket, Throwable error) {
      received.add(error.toString());
    }
  }
}
