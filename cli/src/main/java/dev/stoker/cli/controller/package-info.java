/** The controller's command. */
@NullMarked
package dev.stoker.cli.controller;

import org.jspecify.annotations.NullMarked;
