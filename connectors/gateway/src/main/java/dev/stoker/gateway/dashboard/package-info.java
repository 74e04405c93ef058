/** The operators' dashboard. */
@NullMarked
package dev.stoker.gateway.dashboard;

import org.jspecify.annotations.NullMarked;
