/** Collections whose order never depends on hashing. */
@NullMarked
package dev.stoker.engine.collect;

import org.jspecify.annotations.NullMarked;
