package dev.stoker.appfile;

import org.jspecify.annotations.Nullable;

/**
 * What the command line adds to a file.
 *
 * @param app picks one of a file's apps, or names the only one
 * @param command a command line; without an image beside it, it runs as a process
 * @param image a container image
 */
public record Overrides(@Nullable String app, @Nullable String command, @Nullable String image) {
  static final Overrides NONE = new Overrides(null, null, null);
}
