/** Kafka client code that the roles share. Internal. */
@NullMarked
package dev.stoker.kafka;

import org.jspecify.annotations.NullMarked;
