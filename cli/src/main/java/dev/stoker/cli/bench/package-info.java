/** The bench commands. */
@NullMarked
package dev.stoker.cli.bench;

import org.jspecify.annotations.NullMarked;
