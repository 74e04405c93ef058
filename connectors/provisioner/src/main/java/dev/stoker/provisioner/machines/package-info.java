/** What an operator declares in a machines file. */
@NullMarked
package dev.stoker.provisioner.machines;

import org.jspecify.annotations.NullMarked;
