/** Runner time by app, machine type and stage. */
@NullMarked
package dev.stoker.lab.usage;

import org.jspecify.annotations.NullMarked;
