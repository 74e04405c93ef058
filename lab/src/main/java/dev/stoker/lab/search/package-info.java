/** Looks, by simulation, for the cheapest settings that keep requests on time. */
@NullMarked
package dev.stoker.lab.search;

import org.jspecify.annotations.NullMarked;
