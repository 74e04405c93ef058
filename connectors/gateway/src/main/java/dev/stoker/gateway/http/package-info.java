/** What every route shares: errors, replies and connections. */
@NullMarked
package dev.stoker.gateway.http;

import org.jspecify.annotations.NullMarked;
