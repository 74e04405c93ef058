/** The contract: Avro schemas, generated types, serdes, registry client and topic names. */
@NullMarked
package dev.stoker.schemas;

import org.jspecify.annotations.NullMarked;
