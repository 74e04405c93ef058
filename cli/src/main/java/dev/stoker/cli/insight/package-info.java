/** The commands that look into the log. */
@NullMarked
package dev.stoker.cli.insight;

import org.jspecify.annotations.NullMarked;
