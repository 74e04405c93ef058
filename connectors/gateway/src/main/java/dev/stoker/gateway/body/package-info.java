/** Bodies of any allowed size, in bounded memory. */
@NullMarked
package dev.stoker.gateway.body;

import org.jspecify.annotations.NullMarked;
