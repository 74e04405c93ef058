package dev.stoker.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Deleted;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.Rescaled;
import dev.stoker.avro.Scaling;
import dev.stoker.engine.world.Configs;
import dev.stoker.engine.world.Recording;
import dev.stoker.engine.world.World;
import dev.stoker.schemas.AvroCodec;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Events that fit the schema and nothing else. One that threw would be read again for ever. */
class NonsenseTest {
  private static final int RECORD_LIMIT_BYTES = 1_000_000;
  private static final String HUGE = "\u20ac".repeat(400_000);
  private static final List<Long> NUMBERS =
      List.of(
          0L, 1L, 1L, 1L, 2L, 3L, 200L, 503L, 5000L, -1L, Long.MAX_VALUE, Long.MIN_VALUE, 1L << 36);

  private Random random;
  private Engine engine;

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void noEventThrowsOrYieldsARecordTooLargeForKafka(long seed) {
    random = new Random(seed);
    engine = World.deployed(Configs.fal(s -> s.setMinRunners(2).setSlots(2))).at(31).engine;
    long now = World.EPOCH + 31_000;
    for (int offset = 1000; offset < 4000; offset++) {
      now += random.nextInt(400) - 50;
      Recording outputs = new Recording();
      engine.apply(new Event(World.APP, body()), now, offset, outputs);

      assertThat(engine.nextDeadline()).isGreaterThan(now);
      outputs.all.forEach(
          output -> assertThat(size((SpecificRecord) output)).isLessThan(RECORD_LIMIT_BYTES));
      if (offset % 100 == 0) {
        AppView view = engine.view();
        var state = engine.snapshot();
        assertThat(size(view)).isLessThan(RECORD_LIMIT_BYTES);
        assertThat(state).allMatch(entry -> entry.getValue().remaining() < RECORD_LIMIT_BYTES);
        engine = Engine.restore(World.APP, state, PayloadStore.inMemory());
        assertThat(engine.view()).isEqualTo(view);
      }
    }
    assertThat(engine.view().getTotals().getSubmitted()).isPositive();
  }

  private Object body() {
    Object body = value(Event.getClassSchema().getField("body").schema(), "");
    if (body instanceof Rescaled rescaled) {
      rescaled.setFields(List.of(pick(Scaling.getClassSchema().getFields()).name()));
    } else if (body instanceof Deleted && random.nextInt(10) > 0) {
      return new Deployed(
          "",
          Configs.running(Configs.fal(s -> s.setMinRunners(2)), "v" + random.nextInt(2)),
          true,
          false);
    }
    return body;
  }

  private Object value(Schema schema, String field) {
    return switch (schema.getType()) {
      case RECORD -> record(schema);
      case UNION -> value(pick(schema.getTypes()), field);
      case ARRAY ->
          Stream.generate(() -> value(schema.getElementType(), field))
              .limit(random.nextInt(3))
              .toList();
      case ENUM -> SpecificData.get().createEnum(pick(schema.getEnumSymbols()), schema);
      case STRING -> text(field);
      case BYTES -> ByteBuffer.allocate(random.nextInt(50) == 0 ? 1_100_000 : 3);
      case INT -> pick(NUMBERS).intValue();
      case LONG -> field.equals("sequence") ? engine.view().getLogOffset() : pick(NUMBERS);
      case DOUBLE -> pick(List.of(95.0, 0.0, 1e-300, Double.NaN, Double.POSITIVE_INFINITY));
      case BOOLEAN -> random.nextBoolean();
      default -> null;
    };
  }

  private Object record(Schema schema) {
    var record = (SpecificRecord) SpecificData.get().newRecord(null, schema);
    schema
        .getFields()
        .forEach(field -> record.put(field.pos(), value(field.schema(), field.name())));
    return record;
  }

  /** Often names something that exists, so that the nonsense reaches past the first check. */
  private String text(String field) {
    if (random.nextInt(30) == 0) {
      return pick(List.of("", HUGE, "\u0000/../"));
    }
    var runners = engine.view().getRunners();
    return switch (field) {
      case "runner" -> runners.isEmpty() ? "app-1" : pick(runners).getId();
      case "requestId" -> "r" + (engine.view().getLogOffset() / 100 + random.nextInt(3));
      case "provisioner" -> "host" + random.nextInt(2);
      default -> "UTC";
    };
  }

  private <T> T pick(List<T> options) {
    return options.get(random.nextInt(options.size()));
  }

  @SuppressWarnings("unchecked")
  private static int size(SpecificRecord record) {
    return AvroCodec.of((Class<SpecificRecord>) record.getClass()).encode(record).length;
  }
}
