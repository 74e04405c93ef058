/** Runners as operating-system processes. */
@NullMarked
package dev.stoker.provisioner.process;

import org.jspecify.annotations.NullMarked;
