package dev.stoker.engine.store;

import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.internal.FrozenSchemas;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.MessageDecoder;
import org.apache.avro.message.MessageEncoder;
import org.apache.avro.message.MissingSchemaException;

/**
 * Entries are in Avro's single-object encoding, which names the writer's schema by fingerprint.
 * Each release's schemas are frozen in a resource {@code state-v<n>.avsc}, where an entry that an
 * earlier release wrote finds its own.
 */
public final class StateCodec {
  private static final int FINGERPRINT_AT = 2;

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
      return decodeAnyVersion(decoder, value);
    } catch (IOException | AvroRuntimeException e) {
      throw new IllegalStateException(
          "engine state is damaged or was written by a later release: " + e.getMessage(), e);
    }
  }

  private static <T> T decodeAnyVersion(MessageDecoder<T> decoder, ByteBuffer value)
      throws IOException {
    try {
      return decoder.decode(value.duplicate());
    } catch (MissingSchemaException unknown) {
      if (!(decoder instanceof BinaryMessageDecoder<T> resolving)) {
        throw unknown;
      }
      long fingerprint = value.slice().order(ByteOrder.LITTLE_ENDIAN).getLong(FINGERPRINT_AT);
      resolving.addSchema(
          FrozenSchemas.versions(StateCodec.class, "state").stream()
              .flatMap(version -> version.getTypes().stream())
              .filter(schema -> SchemaNormalization.parsingFingerprint64(schema) == fingerprint)
              .findFirst()
              .orElseThrow(() -> unknown));
      return decoder.decode(value.duplicate());
    }
  }
}
