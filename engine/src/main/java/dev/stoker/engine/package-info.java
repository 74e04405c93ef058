/** The decisions: a pure function from one app's state and its next event to outputs. */
@NullMarked
package dev.stoker.engine;

import org.jspecify.annotations.NullMarked;
