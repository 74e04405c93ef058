package dev.stoker.schemas;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import org.apache.avro.Schema;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DatumReader;
import org.apache.avro.io.DatumWriter;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificDatumWriter;
import org.apache.avro.specific.SpecificRecord;
import org.apache.avro.util.ClassSecurityValidator;

/** Plain Avro binary for one generated type. Safe to share between threads. */
public final class AvroCodec<T extends SpecificRecord> {
  static {
    ClassSecurityValidator.setGlobal(
        ClassSecurityValidator.composite(
            ClassSecurityValidator.getGlobal(), type -> type.getName().startsWith("dev.stoker.")));
  }

  /** Most values are small, and the default buffer is 2 KiB for each. */
  private static final EncoderFactory ENCODERS = new EncoderFactory().configureBufferSize(256);

  /** Writes with the generated classes' own code where they have it, not by walking the schema. */
  private static final SpecificData WRITING = new SpecificData();

  static {
    WRITING.setCustomCoders(true);
  }

  private static final ClassValue<AvroCodec<?>> CODECS =
      new ClassValue<>() {
        @Override
        protected AvroCodec<?> computeValue(Class<?> type) {
          Schema schema = SpecificData.get().getSchema(type);
          return new AvroCodec<>(schema, schema);
        }
      };

  private final Schema schema;
  private final DatumWriter<T> writer;
  private final DatumReader<T> reader;

  private AvroCodec(Schema written, Schema schema) {
    this.schema = schema;
    this.writer = new SpecificDatumWriter<>(schema, WRITING);
    this.reader = new SpecificDatumReader<>(written, schema, SpecificData.get());
  }

  @SuppressWarnings("unchecked") // CODECS maps each class to a codec of that class.
  public static <T extends SpecificRecord> AvroCodec<T> of(Class<T> type) {
    return (AvroCodec<T>) CODECS.get(type);
  }

  /**
   * Lets Avro load Stoker's generated classes, which it otherwise refuses. Call this before using
   * Avro's own readers, or builders with defaults; any use of this class has the same effect.
   */
  public static void trustGeneratedClasses() {
    // The static initialiser has done it.
  }

  public Schema schema() {
    return schema;
  }

  /** A codec that reads what was written with another version of the schema. */
  AvroCodec<T> reading(Schema written) {
    return new AvroCodec<>(written, schema);
  }

  public byte[] encode(T value) {
    return encode(value, new ByteArrayOutputStream(128));
  }

  byte[] encode(T value, ByteArrayOutputStream out) {
    try {
      Encoder encoder = ENCODERS.binaryEncoder(out, null);
      writer.write(value, encoder);
      encoder.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return out.toByteArray();
  }

  /**
   * Reads exactly one value. Avro checks each length against the bytes that remain, so garbage
   * cannot cause a large allocation.
   *
   * @throws BadRecordException if the bytes are anything else
   */
  public T decode(byte[] bytes, int offset, int length) {
    BinaryDecoder decoder = DecoderFactory.get().binaryDecoder(bytes, offset, length, null);
    T value;
    try {
      value = reader.read(null, decoder);
    } catch (EOFException e) {
      throw invalid("it ends too soon", e);
    } catch (IOException | RuntimeException e) {
      throw invalid(Objects.requireNonNullElse(e.getMessage(), e.toString()), e);
    } catch (StackOverflowError e) {
      throw invalid("it is nested too deeply", e);
    }
    if (decoder.remainingBytes() > 0) {
      throw new BadRecordException(problem(decoder.remainingBytes() + " bytes follow its end"));
    }
    return value;
  }

  private BadRecordException invalid(String detail, Throwable cause) {
    return new BadRecordException(problem(detail), cause);
  }

  private String problem(String detail) {
    return "not a valid Avro " + schema.getName() + ": " + detail;
  }
}
