/** Tracks which entities changed, and turns them into store entries. */
@NullMarked
package dev.stoker.engine.store;

import org.jspecify.annotations.NullMarked;
