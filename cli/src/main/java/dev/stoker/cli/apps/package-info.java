/** The commands that deploy, change and show apps. */
@NullMarked
package dev.stoker.cli.apps;

import org.jspecify.annotations.NullMarked;
