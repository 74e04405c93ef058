/** Every role in one process. */
@NullMarked
package dev.stoker.cli.dev;

import org.jspecify.annotations.NullMarked;
