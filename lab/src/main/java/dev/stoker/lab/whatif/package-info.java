/** Runs recorded traffic again under other settings. */
@NullMarked
package dev.stoker.lab.whatif;

import org.jspecify.annotations.NullMarked;
