package dev.stoker.schemas.internal;

import dev.stoker.schemas.BadRecordException;
import dev.stoker.schemas.SchemaRegistry;
import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.avro.Schema;

/** The fixed table of schemas that stands in when no Schema Registry is configured. */
public final class BuiltInSchemas implements SchemaRegistry {
  /** Far above a registry's own ids, so that records of both kinds can share a topic. */
  private static final int BASE_ID = 1_000_000_000;

  /** Append only. Each row's schema is frozen in the resource {@code <topic>-v<version>.avsc}. */
  private static final List<Version> TABLE =
      List.of(
          new Version(BASE_ID + 1, Topic.REQUESTS, 1),
          new Version(BASE_ID + 2, Topic.EVENTS, 1),
          new Version(BASE_ID + 3, Topic.DECISIONS, 1),
          new Version(BASE_ID + 4, Topic.COMMANDS, 1),
          new Version(BASE_ID + 5, Topic.ASSIGNMENTS, 1),
          new Version(BASE_ID + 6, Topic.RESULTS, 1),
          new Version(BASE_ID + 7, Topic.APPS, 1),
          new Version(BASE_ID + 8, Topic.DATA, 1),
          new Version(BASE_ID + 9, Topic.SNAPSHOTS, 1),
          new Version(BASE_ID + 10, Topic.LOGS, 1),
          new Version(BASE_ID + 11, Topic.DEAD_LETTERS, 1));

  public static final BuiltInSchemas INSTANCE = new BuiltInSchemas();

  /** One version of one topic's schema. Versions count from 1. */
  public record Version(int id, Topic<?> topic, int version) {
    public Schema schema() {
      return id == INSTANCE.idOf(topic) ? topic.schema() : frozen();
    }

    String resource() {
      return topic + "-v" + version + ".avsc";
    }

    Schema frozen() {
      try (InputStream in = Topic.class.getResourceAsStream(resource())) {
        return new Schema.Parser().parse(Objects.requireNonNull(in, resource()));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private BuiltInSchemas() {}

  /** A topic's versions, oldest first. */
  public static List<Version> versions(Topic<?> topic) {
    return TABLE.stream().filter(row -> row.topic() == topic).toList();
  }

  public static Optional<Version> find(int id) {
    return TABLE.stream().filter(row -> row.id() == id).findFirst();
  }

  @Override
  public int idOf(Topic<?> topic) {
    List<Version> versions = versions(topic);
    return versions.get(versions.size() - 1).id();
  }

  @Override
  public Schema schemaOf(int id) {
    String hint =
        id > BASE_ID
            ? "a newer Stoker may have written it"
            : "if it is from your Schema Registry, give every role --schema-registry";
    return find(id)
        .orElseThrow(() -> new BadRecordException("unknown schema id " + id + "; " + hint))
        .schema();
  }
}
