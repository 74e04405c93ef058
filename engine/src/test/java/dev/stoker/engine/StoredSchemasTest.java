package dev.stoker.engine;

import static org.apache.avro.SchemaCompatibility.checkReaderWriterCompatibility;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.stoker.avro.ExportEntry;
import dev.stoker.engine.state.FinishedBatch;
import dev.stoker.engine.store.StateCodec;
import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.internal.FrozenSchemas;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.avro.Schema;
import org.apache.avro.SchemaFormatter;
import org.apache.avro.generic.GenericContainer;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.util.RandomData;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The schemas that are stored but are no topic's: the engine's state, and an export. */
class StoredSchemasTest {
  static {
    AvroCodec.trustGeneratedClasses();
  }

  private static final List<Schema> STATE = generatedIn("dev.stoker.engine.state");

  /** Each frozen version is a union of its records. Only the state's are needed at run time. */
  record Stored(String name, String sources, List<Schema> records) {
    List<Schema> frozen() {
      return FrozenSchemas.versions(StateCodec.class, name);
    }

    Path latestFile() {
      return Path.of("src", sources, "resources/dev/stoker/engine/store")
          .resolve(name + "-v" + Math.max(1, frozen().size()) + ".avsc");
    }

    @Override
    public String toString() {
      return name;
    }
  }

  static Stream<Stored> stored() {
    return Stream.of(
        new Stored("state", "main", STATE),
        new Stored("export", "test", List.of(ExportEntry.getClassSchema())));
  }

  @ParameterizedTest
  @MethodSource("stored")
  void theGeneratedSchemaIsTheLatestFrozenOne(Stored stored) throws IOException {
    Schema generated = Schema.createUnion(stored.records());
    Path file = stored.latestFile();
    if (Boolean.getBoolean("refreeze")) {
      Files.createDirectories(file.getParent());
      Files.writeString(file, SchemaFormatter.format("json", generated) + "\n");
    }

    assertThat(new Schema.Parser().parse(file.toFile()))
        .withFailMessage(
            "The %s schema changed. If %s was released, copy it to the next number. Then run: mvn -Dquick -Drefreeze -pl engine -am test -Dtest='*SchemasTest'",
            stored, file)
        .isEqualTo(generated);
  }

  @ParameterizedTest
  @MethodSource("stored")
  void everyVersionReadsEveryOther(Stored stored) {
    List<Schema> versions = new ArrayList<>(stored.frozen());
    if (Boolean.getBoolean("refreeze") && !versions.isEmpty()) {
      versions.remove(versions.size() - 1);
    }
    versions.add(Schema.createUnion(stored.records()));

    assertThat(conflicts(versions)).isEmpty();
  }

  @Test
  void aFieldWithoutADefaultIsAConflictWhetherItComesOrGoes() {
    Schema now = Schema.createUnion(FinishedBatch.getClassSchema());

    assertThat(conflicts(List.of(now, Schema.createUnion(batchWithAnotherField(7))))).isEmpty();
    Schema strict = Schema.createUnion(batchWithAnotherField(null));
    assertThat(conflicts(List.of(now, strict))).hasSize(1);
    assertThat(conflicts(List.of(strict, now))).hasSize(1);
  }

  /** A later version may add a record, but must keep each one readable in both directions. */
  private static List<Object> conflicts(List<Schema> oldestFirst) {
    List<Object> found = new ArrayList<>();
    for (int i = 0; i < oldestFirst.size(); i++) {
      for (Schema later : oldestFirst.subList(i + 1, oldestFirst.size())) {
        for (Schema was : oldestFirst.get(i).getTypes()) {
          Integer index = later.getIndexNamed(was.getFullName());
          if (index == null) {
            found.add(was.getName() + " has gone");
          } else {
            Schema is = later.getTypes().get(index);
            found.addAll(
                checkReaderWriterCompatibility(is, was).getResult().getIncompatibilities());
            found.addAll(
                checkReaderWriterCompatibility(was, is).getResult().getIncompatibilities());
          }
        }
      }
    }
    return found;
  }

  @Test
  void everyGeneratedTypeIsPartOfSomethingFrozen() {
    List<Schema> roots = new ArrayList<>();
    Topic.ALL.forEach(topic -> roots.add(topic.schema()));
    stored().forEach(stored -> roots.addAll(stored.records()));
    var frozen = new Schema.Parser();
    frozen.parse(Schema.createUnion(roots).toString());

    assertThat(generatedIn("dev.stoker"))
        .extracting(Schema::getFullName)
        .contains("dev.stoker.avro.Event", "dev.stoker.engine.state.AppState")
        .isSubsetOf(frozen.getTypes().keySet());
  }

  @Test
  @DisabledIfSystemProperty(named = "refreeze", matches = "true")
  void aLaterReleaseWithAnotherFieldReadsAnEntryOfThisOne() {
    ByteBuffer entry =
        StateCodec.encode(
            FinishedBatch.getEncoder(), new FinishedBatch(1L, List.of("id"), List.of(2L)));
    var later =
        new BinaryMessageDecoder<GenericRecord>(GenericData.get(), batchWithAnotherField(7));

    GenericRecord read = StateCodec.decode(later, entry);

    assertThat(read.get("ids")).isEqualTo(List.of("id"));
    assertThat(read.get("another")).isEqualTo(7);
  }

  @Test
  void anEntryOfALaterReleaseIsRefusedAsSuch() {
    Schema later = batchWithAnotherField(7);
    ByteBuffer entry = encode(later, random(later, 1));

    assertThatIllegalStateException()
        .isThrownBy(() -> StateCodec.decode(FinishedBatch.getDecoder(), entry))
        .withMessageContaining("written by a later release");
  }

  @Property(tries = 20, seed = "1")
  void anyEntryComesBackTheSameAndACutOneIsRefused(@ForAll long seed, @ForAll int cut) {
    for (Schema schema : STATE) {
      ByteBuffer entry = encode(schema, random(schema, seed));
      var decoder = new BinaryMessageDecoder<>(SpecificData.get(), schema);
      var encoder = new BinaryMessageEncoder<>(SpecificData.get(), schema);

      assertThat(StateCodec.encode(encoder, StateCodec.decode(decoder, entry))).isEqualTo(entry);
      assertThatIllegalStateException()
          .isThrownBy(
              () -> StateCodec.decode(decoder, entry.slice(0, Math.floorMod(cut, entry.limit()))));
    }
  }

  private static Object random(Schema schema, long seed) {
    return new RandomData(schema, 1, seed).iterator().next();
  }

  private static ByteBuffer encode(Schema schema, Object value) {
    return StateCodec.encode(new BinaryMessageEncoder<>(GenericData.get(), schema), value);
  }

  private static Schema batchWithAnotherField(Integer defaultValue) {
    Schema now = FinishedBatch.getClassSchema();
    List<Schema.Field> fields = new ArrayList<>();
    now.getFields().forEach(field -> fields.add(new Schema.Field(field, field.schema())));
    fields.add(new Schema.Field("another", Schema.create(Schema.Type.INT), null, defaultValue));
    return Schema.createRecord(now.getName(), null, now.getNamespace(), false, fields);
  }

  private static List<Schema> generatedIn(String root) {
    return new ClassFileImporter()
        .importPackages(root).stream()
            .filter(type -> type.isAssignableTo(GenericContainer.class))
            .map(type -> SpecificData.get().getSchema(type.reflect()))
            .sorted(Comparator.comparing(Schema::getFullName))
            .toList();
  }
}
