package dev.stoker.schemas;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.management.ThreadMXBean;
import dev.stoker.avro.Event;
import dev.stoker.avro.LogBatch;
import dev.stoker.avro.Tick;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.HexFormat;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificRecord;
import org.apache.avro.util.RandomData;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WireFormatTest {
  private static final HexFormat HEX = HexFormat.of();

  private static <T extends SpecificRecord> WireFormat<T> format(Topic<T> topic) {
    return new WireFormat<>(topic, SchemaRegistry.builtIn());
  }

  @Test
  void aValueIsAZeroAnIdAndAvro() {
    assertThat(HEX.formatHex(format(Topic.EVENTS).encode(new Event("a", new Tick()))))
        .isEqualTo("00" + "3b9aca02" + "0261" + "00");
  }

  @Provide
  Arbitrary<Topic<?>> topics() {
    return Arbitraries.of(Topic.ALL);
  }

  @Property(tries = 100, seed = "1")
  void whateverAvroWritesComesBackTheSame(@ForAll("topics") Topic<?> topic, @ForAll long seed)
      throws IOException {
    byte[] written = randomValue(topic, seed);

    assertThat(reencode(topic, written)).isEqualTo(written);
  }

  @Property(tries = 500, seed = "2")
  void damageIsNeverAnythingButABadRecord(
      @ForAll("topics") Topic<?> topic, @ForAll long seed, @ForAll int place, @ForAll byte value)
      throws IOException {
    byte[] damaged = randomValue(topic, seed);
    damaged[Math.floorMod(place, damaged.length)] = value;

    Throwable thrown = catchThrowable(() -> reencode(topic, damaged));

    assertThat(thrown == null || thrown instanceof BadRecordException).as("%s", thrown).isTrue();
  }

  /** A string, and then an array, that each claim a billion elements. */
  @ParameterizedTest
  @ValueSource(strings = {"80a8d6b907", "0261026100" + "80a8d6b907"})
  void aClaimedLengthAllocatesNothing(String body) {
    WireFormat<LogBatch> logs = format(Topic.LOGS);
    logs.decode(logs.encode(new LogBatch("a", "a", 0L, List.of("line"), 0L)));
    var thread = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = thread.getCurrentThreadAllocatedBytes();

    Throwable thrown = catchThrowable(() -> logs.decode(HEX.parseHex("003b9aca0a" + body)));

    assertThat(thread.getCurrentThreadAllocatedBytes() - before).isLessThan(16 << 20);
    assertThat(thrown).isInstanceOf(BadRecordException.class);
  }

  @Test
  void eachKindOfBadRecordIsNamed() {
    WireFormat<Event> events = format(Topic.EVENTS);

    assertThatThrownBy(() -> events.decode(null)).hasMessageContaining("no value");
    assertThatThrownBy(() -> events.decode(HEX.parseHex("7b7d")))
        .hasMessageContaining("wire format");
    assertThatThrownBy(() -> events.decode(HEX.parseHex("0000000007")))
        .hasMessageContaining("unknown schema id 7");
    assertThatThrownBy(() -> events.decode(HEX.parseHex("003b9aca06")))
        .hasMessageContaining("found a Result");
    assertThatThrownBy(() -> events.decode(HEX.parseHex("003b9aca0202")))
        .hasMessageContaining("ends too soon");
    assertThatThrownBy(() -> events.decode(HEX.parseHex("003b9aca0202610000")))
        .hasMessageContaining("follow its end");
    assertThatThrownBy(() -> events.encode(new Event("a".repeat(1 << 20), new Tick())))
        .hasMessageContaining("too large");
  }

  private static <T extends SpecificRecord> byte[] reencode(Topic<T> topic, byte[] bytes) {
    return format(topic).encode(format(topic).decode(bytes));
  }

  private static byte[] randomValue(Topic<?> topic, long seed) throws IOException {
    var schema = topic.schema();
    var out = new ByteArrayOutputStream();
    out.writeBytes(HEX.parseHex("00" + HEX.toHexDigits(SchemaRegistry.builtIn().idOf(topic))));
    new GenericDatumWriter<>(schema)
        .write(
            new RandomData(schema, 1, seed).iterator().next(),
            EncoderFactory.get().directBinaryEncoder(out, null));
    return out.toByteArray();
  }
}
