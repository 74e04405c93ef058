/** Runners as Docker containers. */
@NullMarked
package dev.stoker.provisioner.docker;

import org.jspecify.annotations.NullMarked;
