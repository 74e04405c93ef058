/** What a way of running runners must provide, and what it is given. */
@NullMarked
package dev.stoker.provisioner.backend;

import org.jspecify.annotations.NullMarked;
