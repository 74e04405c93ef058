/** Compares the objective policy with rivals that are tuned with hindsight. */
@NullMarked
package dev.stoker.lab.bench;

import org.jspecify.annotations.NullMarked;
