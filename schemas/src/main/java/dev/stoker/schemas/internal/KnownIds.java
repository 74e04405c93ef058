package dev.stoker.schemas.internal;

import dev.stoker.schemas.SchemaRegistry;
import dev.stoker.schemas.Topic;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.Schema;

/**
 * Remembers the ids under which a registry holds Stoker's schemas. A process that inherits them can
 * start while the registry is down.
 */
public final class KnownIds implements SchemaRegistry {
  private final SchemaRegistry registry;
  private final Map<Integer, Integer> ids;

  public KnownIds(SchemaRegistry registry, Map<Integer, Integer> inherited) {
    this.registry = registry;
    this.ids = new ConcurrentHashMap<>(inherited);
  }

  /** The registry's id for each built-in id that has been looked up so far. */
  public Map<Integer, Integer> all() {
    return Map.copyOf(ids);
  }

  @Override
  public int idOf(Topic<?> topic) {
    return ids.computeIfAbsent(BuiltInSchemas.INSTANCE.idOf(topic), unused -> registry.idOf(topic));
  }

  @Override
  public Schema schemaOf(int id) {
    return ids.entrySet().stream()
        .filter(known -> known.getValue() == id)
        .findAny()
        .flatMap(known -> BuiltInSchemas.find(known.getKey()))
        .map(BuiltInSchemas.Version::schema)
        .orElseGet(() -> registry.schemaOf(id));
  }
}
