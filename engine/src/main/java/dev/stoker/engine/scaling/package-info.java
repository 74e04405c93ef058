/** The one pipeline: signals, recommendation, buffer, stabilisation, limits. */
@NullMarked
package dev.stoker.engine.scaling;

import org.jspecify.annotations.NullMarked;
