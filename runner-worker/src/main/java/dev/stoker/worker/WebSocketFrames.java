package dev.stoker.worker;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.security.SecureRandom;

/** The client's side of RFC 6455 framing. A long frame is read in pieces, so memory is bounded. */
final class WebSocketFrames {
  static final int CONTINUATION = 0;
  static final int TEXT = 1;
  static final int BINARY = 2;
  static final int CLOSE = 8;
  static final int PING = 9;
  static final int PONG = 10;
  static final SecureRandom RANDOM = new SecureRandom();

  private static final int FINAL = 0x80;
  private static final int MASKED = 0x80;
  private static final int RESERVED = 0x70;
  private static final int LONGEST_SHORT = 125;

  /** A control frame, or part of a TEXT or BINARY message. */
  record Piece(int opcode, ByteBuffer data, boolean continued) {}

  private final DataInputStream in;
  private final DataOutputStream out;
  private final int maxPieceBytes;
  private int messageOpcode = CONTINUATION;
  private boolean lastFrame;
  private long unread;
  private boolean midMessage;
  private boolean closeSent;

  WebSocketFrames(InputStream in, OutputStream out, int maxPieceBytes) {
    this.in = new DataInputStream(in);
    this.out = new DataOutputStream(out);
    this.maxPieceBytes = maxPieceBytes;
  }

  Piece read() throws IOException {
    if (unread == 0) {
      int first = in.readUnsignedByte();
      int second = in.readUnsignedByte();
      long length = readLength(second & ~MASKED);
      int opcode = first & 0x0f;
      require((first & RESERVED) == 0 && (second & MASKED) == 0 && length >= 0);
      if (opcode >= CLOSE) {
        require(opcode <= PONG && length <= LONGEST_SHORT);
        return new Piece(opcode, readBytes((int) length), false);
      }
      require(opcode <= BINARY && (opcode == CONTINUATION) != (messageOpcode == CONTINUATION));
      messageOpcode = Math.max(messageOpcode, opcode);
      lastFrame = (first & FINAL) != 0;
      unread = length;
    }
    ByteBuffer data = readBytes((int) Math.min(unread, maxPieceBytes));
    unread -= data.remaining();
    var piece = new Piece(messageOpcode, data, unread > 0 || !lastFrame);
    if (!piece.continued()) {
      messageOpcode = CONTINUATION;
    }
    return piece;
  }

  /** Writes one frame; nothing follows a close. */
  synchronized void write(Piece piece) throws IOException {
    if (closeSent) {
      return;
    }
    closeSent = piece.opcode() == CLOSE;
    boolean control = piece.opcode() >= CLOSE;
    int opcode = midMessage && !control ? CONTINUATION : piece.opcode();
    midMessage = control ? midMessage : piece.continued();
    byte[] data = new byte[piece.data().remaining()];
    piece.data().duplicate().get(data);
    byte[] mask = new byte[4];
    RANDOM.nextBytes(mask);
    for (int i = 0; i < data.length; i++) {
      data[i] ^= mask[i % mask.length];
    }
    out.write(opcode | (piece.continued() ? 0 : FINAL));
    writeLength(data.length);
    out.write(mask);
    out.write(data);
    out.flush();
  }

  private long readLength(int shortLength) throws IOException {
    return switch (shortLength) {
      case 126 -> in.readUnsignedShort();
      case 127 -> in.readLong();
      default -> shortLength;
    };
  }

  private void writeLength(int length) throws IOException {
    if (length <= LONGEST_SHORT) {
      out.write(MASKED | length);
    } else if (length <= 0xffff) {
      out.write(MASKED | 126);
      out.writeShort(length);
    } else {
      out.write(MASKED | 127);
      out.writeLong(length);
    }
  }

  private ByteBuffer readBytes(int count) throws IOException {
    byte[] bytes = new byte[count];
    in.readFully(bytes);
    return ByteBuffer.wrap(bytes);
  }

  private static void require(boolean wellFormed) throws IOException {
    if (!wellFormed) {
      throw new IOException("it sent a malformed WebSocket frame");
    }
  }
}
