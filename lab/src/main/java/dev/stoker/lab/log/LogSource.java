package dev.stoker.lab.log;

/** Where one app's log is kept. Reading changes nothing there. */
public interface LogSource {
  /** What a reader's steps hold. */
  enum Content {
    /** Events to the log's end. Outputs may be left out. */
    EVENTS,
    /** Events with their committed outputs, as far as the controller has committed. */
    EVENTS_AND_OUTPUTS
  }

  String app();

  /**
   * Opens the log at or before the span's start, or else at the earliest point whose state is
   * known. The reader may run past the span's end.
   */
  LogReader open(Span span, Content content);
}
