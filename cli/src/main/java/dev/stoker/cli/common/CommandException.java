package dev.stoker.cli.common;

/** Ends a command with status 1. The message names the place, the cause and the cure. */
public final class CommandException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public CommandException(String message) {
    super(message);
  }

  public CommandException(String message, Throwable cause) {
    super(message, cause);
  }
}
