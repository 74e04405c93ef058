package dev.stoker.lab.log;

import org.jspecify.annotations.Nullable;

/** A log cannot answer the question. The message is one line for the user. */
public final class LogException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public LogException(String message) {
    super(message);
  }

  LogException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
