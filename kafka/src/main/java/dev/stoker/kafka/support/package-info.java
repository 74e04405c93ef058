/** What the roles share that is not about Kafka. */
@NullMarked
package dev.stoker.kafka.support;

import org.jspecify.annotations.NullMarked;
