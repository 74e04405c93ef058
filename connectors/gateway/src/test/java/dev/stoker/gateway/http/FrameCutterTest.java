package dev.stoker.gateway.http;

import static dev.stoker.gateway.http.FrameCutter.PIECE_BYTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.ContinuationWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CorruptedWebSocketFrameException;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameDecoder;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameEncoder;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrameAggregator;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class FrameCutterTest {
  @Property(seed = "1", tries = 300)
  void messagesAreTheSameHoweverTheyAreCutAndArrive(
      @ForAll @IntRange(max = 3) int pieces,
      @ForAll @IntRange(min = -2, max = 130) int rest,
      @ForAll long seed) {
    Random random = new Random(seed);
    byte[] data = new byte[Math.abs(pieces * PIECE_BYTES + rest)];
    random.nextBytes(data);
    ByteBuf wire =
        encode(
            new BinaryWebSocketFrame(Unpooled.copiedBuffer(data)),
            new TextWebSocketFrame(false, 0, Unpooled.copiedBuffer(data)),
            new PingWebSocketFrame(),
            new ContinuationWebSocketFrame(true, 0, Unpooled.copiedBuffer(data)));
    EmbeddedChannel server = server();
    server.pipeline().addLast(new WebSocketFrameAggregator(1 << 20));

    while (wire.isReadable()) {
      int most = random.nextBoolean() ? 4 : 100_000;
      server.writeInbound(
          wire.readRetainedSlice(Math.min(wire.readableBytes(), 1 + random.nextInt(most))));
    }

    assertNext(server, BinaryWebSocketFrame.class, Unpooled.wrappedBuffer(data));
    assertNext(server, PingWebSocketFrame.class, Unpooled.EMPTY_BUFFER);
    assertNext(server, TextWebSocketFrame.class, Unpooled.wrappedBuffer(data, data));
    assertThat(server.finish()).isFalse();
  }

  @Test
  void invalidFramesAreStillRefused() {
    String largePing = "89ff000000000010000000000000";
    String unmasked = "827f0000000000100000";
    String negativeLength = "82ffffffffffffffffff00000000";
    String reservedBit = "c2ff000000000010000000000000";
    for (String header : List.of(largePing, unmasked, negativeLength, reservedBit)) {
      ByteBuf wire = Unpooled.wrappedBuffer(ByteBufUtil.decodeHexDump(header));

      assertThatThrownBy(() -> server().writeInbound(wire), header)
          .isInstanceOf(CorruptedWebSocketFrameException.class);
    }
  }

  private static EmbeddedChannel server() {
    return new EmbeddedChannel(
        new FrameCutter(), new WebSocket13FrameDecoder(true, false, PIECE_BYTES));
  }

  private static ByteBuf encode(WebSocketFrame... frames) {
    EmbeddedChannel client = new EmbeddedChannel(new WebSocket13FrameEncoder(true));
    client.writeOutbound((Object[]) frames);
    ByteBuf wire = Unpooled.buffer();
    for (Object part : client.outboundMessages()) {
      wire.writeBytes((ByteBuf) part);
    }
    client.finishAndReleaseAll();
    return wire;
  }

  private static void assertNext(EmbeddedChannel server, Class<?> kind, ByteBuf data) {
    WebSocketFrame message = server.readInbound();
    assertThat(message).isInstanceOf(kind);
    assertThat(message.content()).isEqualTo(data);
    message.release();
  }
}
