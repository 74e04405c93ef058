/** The worker: Stoker's process inside a runner. Internal; users' API is {@code handler}. */
@NullMarked
package dev.stoker.worker;

import org.jspecify.annotations.NullMarked;
