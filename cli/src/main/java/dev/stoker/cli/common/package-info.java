/** What every command shares: options, output and errors. */
@NullMarked
package dev.stoker.cli.common;

import org.jspecify.annotations.NullMarked;
