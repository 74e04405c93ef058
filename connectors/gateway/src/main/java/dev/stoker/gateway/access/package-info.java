/** Who may call: keys, and the rules for browsers. */
@NullMarked
package dev.stoker.gateway.access;

import org.jspecify.annotations.NullMarked;
