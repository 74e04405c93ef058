package dev.stoker.schemas.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.SchemaFormatter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

@SuppressWarnings("UnusedVariable") // JUnit reads TOPICS.
class BuiltInSchemasTest {
  private static final List<Topic<?>> TOPICS = Topic.ALL;
  private static final Path FROZEN = Path.of("src/main/resources/dev/stoker/schemas");

  @ParameterizedTest
  @FieldSource("TOPICS")
  void theGeneratedSchemaIsTheLatestFrozenOne(Topic<?> topic) throws IOException {
    var versions = BuiltInSchemas.versions(topic);
    var latest = versions.get(versions.size() - 1);
    Schema generated = topic.schema();
    if (Boolean.getBoolean("refreeze")) {
      Files.createDirectories(FROZEN);
      Files.writeString(
          FROZEN.resolve(latest.resource()), SchemaFormatter.format("json", generated) + "\n");
      return;
    }

    assertThat(latest.frozen())
        .withFailMessage(
            "The schema of %s changed. If %s was released, add a row to BuiltInSchemas. Then run: mvn -Dquick -Drefreeze -pl schemas test",
            topic, latest.resource())
        .isEqualTo(generated);
  }

  @ParameterizedTest
  @FieldSource("TOPICS")
  void everyVersionReadsEveryOther(Topic<?> topic) {
    for (var reader : BuiltInSchemas.versions(topic)) {
      for (var writer : BuiltInSchemas.versions(topic)) {
        var result =
            SchemaCompatibility.checkReaderWriterCompatibility(reader.schema(), writer.schema())
                .getResult();
        assertThat(result.getIncompatibilities()).as("%s reading %s", reader, writer).isEmpty();
      }
    }
  }

  @Test
  void releasedIdsNeverMove() {
    assertThat(
            Topic.ALL.stream()
                .map(topic -> topic + "=" + BuiltInSchemas.versions(topic).get(0).id()))
        .contains(
            "requests=1000000001",
            "events=1000000002",
            "decisions=1000000003",
            "commands=1000000004",
            "assignments=1000000005",
            "results=1000000006",
            "apps=1000000007",
            "data=1000000008",
            "snapshots=1000000009",
            "logs=1000000010",
            "dead-letters=1000000011");
  }

  @ParameterizedTest
  @FieldSource("TOPICS")
  void everyTypeAndFieldHasADoc(Topic<?> topic) {
    List<String> undocumented = new ArrayList<>();
    findUndocumented(topic.schema(), new HashSet<>(), undocumented);

    assertThat(undocumented).isEmpty();
  }

  private static void findUndocumented(Schema schema, Set<String> seen, List<String> found) {
    Schema.Type type = schema.getType();
    if (type == Schema.Type.ARRAY) {
      findUndocumented(schema.getElementType(), seen, found);
    } else if (type == Schema.Type.UNION) {
      schema.getTypes().forEach(branch -> findUndocumented(branch, seen, found));
    } else if ((type == Schema.Type.RECORD || type == Schema.Type.ENUM)
        && seen.add(schema.getFullName())) {
      if (schema.getDoc() == null) {
        found.add(schema.getName());
      }
      for (Schema.Field field :
          type == Schema.Type.RECORD ? schema.getFields() : List.<Schema.Field>of()) {
        if (field.doc() == null) {
          found.add(schema.getName() + "." + field.name());
        }
        findUndocumented(field.schema(), seen, found);
      }
    }
  }
}
