/** Bounded summaries of the recent past. Time is always a parameter. */
@NullMarked
package dev.stoker.engine.window;

import org.jspecify.annotations.NullMarked;
