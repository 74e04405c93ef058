/** Where each request stands, whichever gateway took it. */
@NullMarked
package dev.stoker.gateway.results;

import org.jspecify.annotations.NullMarked;
