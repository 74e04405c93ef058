/** The commands that run a provisioner and drain its runners. */
@NullMarked
package dev.stoker.cli.provisioner;

import org.jspecify.annotations.NullMarked;
