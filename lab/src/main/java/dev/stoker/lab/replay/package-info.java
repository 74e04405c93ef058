/** Runs a log through the engine again and compares the outcome. */
@NullMarked
package dev.stoker.lab.replay;

import org.jspecify.annotations.NullMarked;
