package dev.stoker.streams;

import dev.stoker.avro.DeadLetter;
import java.nio.ByteBuffer;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/** Describes a record that could not be used, in a size that can always be written. */
final class DeadLetters {
  private static final int MAX_REASON_CHARS = 1_000;
  private static final int MAX_KEY_BYTES = 1 << 10;
  private static final int MAX_VALUE_BYTES = 256 << 10;

  private DeadLetters() {}

  static DeadLetter of(Record<byte[], byte[]> record, RecordMetadata at, String reason) {
    return new DeadLetter(
        at.topic(),
        at.partition(),
        at.offset(),
        reason.substring(0, Math.min(reason.length(), MAX_REASON_CHARS)),
        cut(record.key(), MAX_KEY_BYTES),
        cut(record.value(), MAX_VALUE_BYTES));
  }

  private static @Nullable ByteBuffer cut(byte @Nullable [] bytes, int limit) {
    return bytes == null ? null : ByteBuffer.wrap(bytes, 0, Math.min(bytes.length, limit));
  }
}
