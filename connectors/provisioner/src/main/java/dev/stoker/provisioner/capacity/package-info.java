/** Who gets which capacity. It has no clock, thread or I/O: time is a parameter. */
@NullMarked
package dev.stoker.provisioner.capacity;

import org.jspecify.annotations.NullMarked;
