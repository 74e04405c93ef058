package dev.stoker.gateway.http;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.http.websocketx.WebSocket08FrameDecoder;
import io.vertx.core.http.HttpConnection;
import java.util.List;

/**
 * Turns a large incoming WebSocket frame into small ones of the same message as its bytes arrive.
 * Netty's decoder holds a frame until it is whole, and most clients send a message as one frame.
 * Whatever is invalid is passed on for the decoder to refuse.
 */
public final class FrameCutter extends ByteToMessageDecoder {
  /** A multiple of a mask's four bytes, so that every piece keeps its frame's mask. */
  public static final int PIECE_BYTES = 64 << 10;

  // The header's fields, from RFC 6455, section 5.2.
  private static final int FINAL = 0x80;
  private static final int CONTROL = 0x08;
  private static final int MASKED = 0x80;
  private static final int LENGTH = 0x7f;
  private static final int TWO_BYTE_LENGTH = 126;
  private static final int EIGHT_BYTE_LENGTH = 127;

  private int nextFlags;
  private int mask;
  private long uncutBytes;
  private long passingBytes;

  FrameCutter() {}

  /** Call it as soon as the handshake is done, before the first frame is read. */
  public static void install(HttpConnection connection) {
    ChannelPipeline pipeline = Connections.channelOf(connection).pipeline();
    ChannelHandlerContext decoder = pipeline.context(WebSocket08FrameDecoder.class);
    if (decoder != null) {
      pipeline.addBefore(decoder.name(), null, new FrameCutter());
    }
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    if (passingBytes == 0 && uncutBytes == 0 && !beginFrame(in, out)) {
      return;
    }
    if (passingBytes == 0 && uncutBytes > 0) {
      out.add(beginPiece(context.alloc().buffer()));
    }
    int length = (int) Math.min(passingBytes, in.readableBytes());
    if (length > 0) {
      passingBytes -= length;
      out.add(in.readRetainedSlice(length));
    }
  }

  /** False until the whole header has come. */
  private boolean beginFrame(ByteBuf in, List<Object> out) {
    if (in.readableBytes() < 2) {
      return false;
    }
    int start = in.readerIndex();
    int flags = in.getUnsignedByte(start);
    boolean masked = (in.getByte(start + 1) & MASKED) != 0;
    int brief = in.getByte(start + 1) & LENGTH;
    int lengthBytes = brief == EIGHT_BYTE_LENGTH ? 8 : brief == TWO_BYTE_LENGTH ? 2 : 0;
    int headerBytes = 2 + lengthBytes + (masked ? 4 : 0);
    if (in.readableBytes() < headerBytes) {
      return false;
    }
    long length =
        switch (brief) {
          case EIGHT_BYTE_LENGTH -> in.getLong(start + 2);
          case TWO_BYTE_LENGTH -> in.getUnsignedShort(start + 2);
          default -> brief;
        };
    if (length > PIECE_BYTES && masked && (flags & CONTROL) == 0) {
      nextFlags = flags;
      mask = in.getInt(start + 2 + lengthBytes);
      uncutBytes = length;
      in.skipBytes(headerBytes);
    } else {
      passingBytes = Math.max(0, length);
      out.add(in.readRetainedSlice(headerBytes));
    }
    return true;
  }

  private ByteBuf beginPiece(ByteBuf header) {
    int length = (int) Math.min(uncutBytes, PIECE_BYTES);
    uncutBytes -= length;
    passingBytes = length;
    header.writeByte(uncutBytes == 0 ? nextFlags : nextFlags & ~FINAL);
    // Later pieces are continuations, whose opcode is 0.
    nextFlags &= FINAL;
    if (length < TWO_BYTE_LENGTH) {
      header.writeByte(MASKED | length);
    } else if (length <= 0xffff) {
      header.writeByte(MASKED | TWO_BYTE_LENGTH).writeShort(length);
    } else {
      header.writeByte(MASKED | EIGHT_BYTE_LENGTH).writeLong(length);
    }
    return header.writeInt(mask);
  }
}
