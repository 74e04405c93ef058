package dev.stoker.schemas;

import dev.stoker.schemas.internal.BuiltInSchemas;
import org.apache.avro.Schema;

/** Where schema ids come from: {@link #builtIn} or a {@link RegistryClient}. */
public interface SchemaRegistry {
  /** The fixed ids that Stoker uses when no Schema Registry is configured. */
  static SchemaRegistry builtIn() {
    return BuiltInSchemas.INSTANCE;
  }

  /**
   * The id under which this release writes a topic's values.
   *
   * @throws RegistryUnavailableException if that cannot be found out now
   */
  int idOf(Topic<?> topic);

  /**
   * The schema that an id stands for.
   *
   * @throws BadRecordException if there is no such Avro schema
   * @throws RegistryUnavailableException if that cannot be found out now
   */
  Schema schemaOf(int id);
}
