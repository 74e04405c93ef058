/**
 * The HTTP edge. All routes and their state live on one event loop; Kafka and disk work does not.
 */
@NullMarked
package dev.stoker.gateway;

import org.jspecify.annotations.NullMarked;
