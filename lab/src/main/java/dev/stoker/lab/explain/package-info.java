/** Answers questions about a moment or a request from the log. */
@NullMarked
package dev.stoker.lab.explain;

import org.jspecify.annotations.NullMarked;
