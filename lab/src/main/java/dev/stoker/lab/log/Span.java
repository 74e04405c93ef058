package dev.stoker.lab.log;

/** A stretch of log time in epoch milliseconds, both ends included. */
public record Span(long from, long to) {
  public static final Span ALL = new Span(Long.MIN_VALUE, Long.MAX_VALUE);

  public Span {
    if (from > to) {
      throw new LogException(
          "the span ends at " + Times.local(to) + ", before it begins at " + Times.local(from));
    }
  }

  /** One moment; {@code Long.MAX_VALUE} is the log's end. */
  public static Span at(long time) {
    return new Span(time, time);
  }
}
