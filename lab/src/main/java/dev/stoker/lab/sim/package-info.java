/** Runs the production engine on a virtual clock, with simulated runners. */
@NullMarked
package dev.stoker.lab.sim;

import org.jspecify.annotations.NullMarked;
