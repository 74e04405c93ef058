/** The requests that have no outcome yet, and the ids of those that do. */
@NullMarked
package dev.stoker.engine.request;

import org.jspecify.annotations.NullMarked;
