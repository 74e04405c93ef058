/** The tune command. */
@NullMarked
package dev.stoker.cli.tune;

import org.jspecify.annotations.NullMarked;
