package dev.stoker.schemas;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * A topic's values in Confluent's wire format: a zero byte, a four-byte schema id, then Avro
 * binary. Safe to share between threads.
 */
public final class WireFormat<T extends SpecificRecord> {
  private static final int HEADER_BYTES = 5;
  private static final int MAX_WRITER_SCHEMAS = 1_000;

  private final Topic<T> topic;
  private final SchemaRegistry registry;
  private final AvroCodec<T> codec;
  private final Map<Integer, AvroCodec<T>> readers = new ConcurrentHashMap<>();
  private volatile byte @Nullable [] header;

  public WireFormat(Topic<T> topic, SchemaRegistry registry) {
    this.topic = topic;
    this.registry = registry;
    this.codec = topic.codec();
  }

  /**
   * Writes a value.
   *
   * @throws BadRecordException if it is too large for its topic
   * @throws RegistryUnavailableException on first use, if the registry cannot give the id
   */
  public byte[] encode(T value) {
    byte[] known = header;
    if (known == null) {
      known = ByteBuffer.allocate(HEADER_BYTES).put((byte) 0).putInt(registry.idOf(topic)).array();
      header = known;
    }
    var out = new ByteArrayOutputStream(256);
    out.writeBytes(known);
    return checkSize(codec.encode(value, out));
  }

  /**
   * Reads a value written with any compatible schema.
   *
   * @throws BadRecordException if it will never be readable
   * @throws RegistryUnavailableException if its schema cannot be fetched now
   */
  public T decode(byte @Nullable [] bytes) {
    if (bytes == null || bytes.length == 0) {
      throw new BadRecordException("the record has no value");
    }
    if (bytes.length < HEADER_BYTES || bytes[0] != 0) {
      throw new BadRecordException(
          "not in Confluent's wire format: it must begin with a zero byte and a schema id");
    }
    checkSize(bytes);
    return reader(ByteBuffer.wrap(bytes).getInt(1))
        .decode(bytes, HEADER_BYTES, bytes.length - HEADER_BYTES);
  }

  private AvroCodec<T> reader(int id) {
    AvroCodec<T> reader = readers.get(id);
    if (reader == null) {
      Schema written = registry.schemaOf(id);
      if (written.getType() != Schema.Type.RECORD) {
        throw new BadRecordException("schema id " + id + " is not a record's");
      }
      String name = written.getFullName();
      if (name.startsWith("dev.stoker.") && !name.equals(codec.schema().getFullName())) {
        throw new BadRecordException(
            "expected a " + codec.schema().getName() + " but found a " + written.getName());
      }
      reader = written.equals(codec.schema()) ? codec : codec.reading(written);
      if (readers.size() >= MAX_WRITER_SCHEMAS) {
        readers.clear();
      }
      readers.put(id, reader);
    }
    return reader;
  }

  private byte[] checkSize(byte[] bytes) {
    if (bytes.length > topic.maxValueBytes()) {
      throw new BadRecordException(
          "a record of %d bytes is too large for %s; the limit is %d"
              .formatted(bytes.length, topic, topic.maxValueBytes()));
    }
    return bytes;
  }
}
