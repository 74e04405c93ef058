/** The gateway role. */
@NullMarked
package dev.stoker.cli.gateway;

import org.jspecify.annotations.NullMarked;
