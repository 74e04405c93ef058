package dev.stoker.appfile;

/** A configuration that cannot be used. The message is one line: the place, the cause, the cure. */
public final class ConfigException extends RuntimeException {
  private static final long serialVersionUID = 1;

  ConfigException(String message) {
    super(message);
  }
}
