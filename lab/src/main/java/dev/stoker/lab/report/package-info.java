/** Charts, and reports as one HTML file. */
@NullMarked
package dev.stoker.lab.report;

import org.jspecify.annotations.NullMarked;
