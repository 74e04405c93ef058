/** Benchmarks of the engine alone. */
@NullMarked
package dev.stoker.bench;

import org.jspecify.annotations.NullMarked;
