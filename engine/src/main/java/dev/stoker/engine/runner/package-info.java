/** An app's runners, indexed so that no event scans them. */
@NullMarked
package dev.stoker.engine.runner;

import org.jspecify.annotations.NullMarked;
