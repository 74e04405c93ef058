package dev.stoker.cli.testserver;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;

/**
 * Echoes each frame, and accepts the first subprotocol offered. The text "close" makes it close
 * with code 4000, "drop" makes it vanish, and "ping" makes it ping and then say "pong" once
 * answered.
 */
record WebSocketEcho(Wire wire) {
  private static final int TEXT = 0x81;
  private static final int CLOSE = 0x88;
  private static final int PING = 0x89;
  private static final int PONG = 0x8a;

  void run(Wire.Request request, Map<String, String> headers) throws IOException {
    headers.put("upgrade", "websocket");
    headers.put("connection", "Upgrade");
    headers.put("sec-websocket-accept", accept(request.headers().get("sec-websocket-key")));
    String protocols = request.headers().get("sec-websocket-protocol");
    if (protocols != null) {
      headers.put("sec-websocket-protocol", protocols.split(",", -1)[0].strip());
    }
    wire.head(101, headers);
    wire.out.flush();
    boolean closing = false;
    while (true) {
      int first = wire.in.readUnsignedByte();
      byte[] data = payload();
      if (first == CLOSE) {
        if (!closing) {
          write(CLOSE, data);
        }
        wire.out.close();
        return;
      } else if (first == PING) {
        write(PONG, data);
      } else if (first == PONG) {
        write(TEXT, "pong".getBytes(UTF_8));
      } else if (says("drop", first, data)) {
        throw new IOException("asked to drop the connection");
      } else if (says("ping", first, data)) {
        write(PING, data);
      } else if (says("close", first, data)) {
        closing = true;
        write(CLOSE, new byte[] {0x0f, (byte) 0xa0, 'b', 'y', 'e'});
      } else {
        write(first, data);
      }
    }
  }

  private static boolean says(String word, int first, byte[] data) {
    return first == TEXT && Arrays.equals(data, word.getBytes(UTF_8));
  }

  private byte[] payload() throws IOException {
    int length = wire.in.readUnsignedByte() & 0x7f;
    if (length == 126) {
      length = wire.in.readUnsignedShort();
    } else if (length == 127) {
      length = Math.toIntExact(wire.in.readLong());
    }
    byte[] mask = wire.in.readNBytes(4);
    byte[] data = new byte[length];
    wire.in.readFully(data);
    for (int i = 0; i < length; i++) {
      data[i] ^= mask[i % 4];
    }
    return data;
  }

  private void write(int first, byte[] data) throws IOException {
    wire.out.write(first);
    if (data.length < 126) {
      wire.out.write(data.length);
    } else if (data.length < 65_536) {
      wire.out.write(126);
      wire.out.writeShort(data.length);
    } else {
      wire.out.write(127);
      wire.out.writeLong(data.length);
    }
    wire.out.write(data);
    wire.out.flush();
  }

  private static String accept(String key) {
    try {
      byte[] text = (key + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11").getBytes(UTF_8);
      return Base64.getEncoder().encodeToString(MessageDigest.getInstance("SHA-1").digest(text));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
