/** The commands that run a worker and show what runners print. */
@NullMarked
package dev.stoker.cli.runners;

import org.jspecify.annotations.NullMarked;
