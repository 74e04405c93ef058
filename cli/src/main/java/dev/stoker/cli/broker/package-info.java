/** A real Kafka broker inside this process. */
@NullMarked
package dev.stoker.cli.broker;

import org.jspecify.annotations.NullMarked;
