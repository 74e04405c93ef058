/** Traces of requests, and reading them from CSV and JSON Lines. */
@NullMarked
package dev.stoker.lab.trace;

import org.jspecify.annotations.NullMarked;
