/** The one request path, which each protocol adapts. */
@NullMarked
package dev.stoker.gateway.call;

import org.jspecify.annotations.NullMarked;
