package dev.stoker.engine.store;

import dev.stoker.schemas.AvroCodec;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.message.MessageDecoder;
import org.apache.avro.message.MessageEncoder;

/**
 * Entries are in Avro's single-object encoding, which names the writer's schema by fingerprint.
 * When a released state schema changes, its old form must be added to that record's decoder; the
 * golden state fails to load until it is.
 */
public final class StateCodec {
  static {
    AvroCodec.trustGeneratedClasses();
  }

  private StateCodec() {}

  public static <T> ByteBuffer encode(MessageEncoder<T> encoder, T state) {
    try {
      return encoder.encode(state);
    } catch (IOException e) {
      throw new IllegalStateException("cannot encode engine state", e);
    }
  }

  public static <T> T decode(MessageDecoder<T> decoder, ByteBuffer value) {
    try {
      return decoder.decode(value.duplicate());
    } catch (IOException | AvroRuntimeException e) {
      throw new IllegalStateException(
          "engine state is damaged or was written by a later release: " + e.getMessage(), e);
    }
  }
}
