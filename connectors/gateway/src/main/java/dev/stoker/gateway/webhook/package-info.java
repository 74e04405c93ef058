/** Outcomes delivered to the receivers that callers name. */
@NullMarked
package dev.stoker.gateway.webhook;

import org.jspecify.annotations.NullMarked;
