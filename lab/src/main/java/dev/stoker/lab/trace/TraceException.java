package dev.stoker.lab.trace;

/** A trace that cannot be read. The message is one line: the place, the cause, the cure. */
public final class TraceException extends RuntimeException {
  private static final long serialVersionUID = 1;

  TraceException(String file, String message) {
    super(file + ": " + message);
  }

  TraceException(String file, long line, String message) {
    this(file + ":" + line, message);
  }

  /** Text from the file, as a message quotes it. */
  static String quote(String text) {
    String line = text.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", " ");
    return '"' + (line.length() > 40 ? line.substring(0, 40) + "..." : line) + '"';
  }
}
