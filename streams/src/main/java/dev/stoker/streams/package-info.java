/** Hosts the engine in Kafka Streams. */
@NullMarked
package dev.stoker.streams;

import org.jspecify.annotations.NullMarked;
