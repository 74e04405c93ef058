/** The demo: an example app, traffic for it, and an account of what happened. */
@NullMarked
package dev.stoker.cli.demo;

import org.jspecify.annotations.NullMarked;
