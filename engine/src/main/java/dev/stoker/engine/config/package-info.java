/** What operators have deployed, and the limits on it. */
@NullMarked
package dev.stoker.engine.config;

import org.jspecify.annotations.NullMarked;
