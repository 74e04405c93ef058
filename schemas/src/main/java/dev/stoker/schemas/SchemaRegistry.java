package dev.stoker.schemas;

import org.apache.avro.Schema;

/** Where schema ids come from: {@link BuiltInSchemas} or a {@link RegistryClient}. */
public sealed interface SchemaRegistry permits BuiltInSchemas, RegistryClient {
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
