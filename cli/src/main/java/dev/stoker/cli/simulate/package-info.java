/** The simulate command, and the options of every command that reads a trace. */
@NullMarked
package dev.stoker.cli.simulate;

import org.jspecify.annotations.NullMarked;
