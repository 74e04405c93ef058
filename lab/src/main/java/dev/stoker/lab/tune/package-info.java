/** Tunes an app on the earlier part of a trace, and judges the result on the later part. */
@NullMarked
package dev.stoker.lab.tune;

import org.jspecify.annotations.NullMarked;
