/** The routes: Stoker's own and those of the vendors whose clients it serves. */
@NullMarked
package dev.stoker.gateway.protocol;

import org.jspecify.annotations.NullMarked;
