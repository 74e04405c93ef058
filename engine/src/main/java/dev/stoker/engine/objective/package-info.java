/** The policy that takes only an accepted wait, and learns the rest from the app. */
@NullMarked
package dev.stoker.engine.objective;

import org.jspecify.annotations.NullMarked;
