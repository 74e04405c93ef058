/** One app's log, read from a cluster or from an export. */
@NullMarked
package dev.stoker.lab.log;

import org.jspecify.annotations.NullMarked;
