/** The stoker command, the embedded broker and the wiring of the roles. */
@NullMarked
package dev.stoker.cli;

import org.jspecify.annotations.NullMarked;
