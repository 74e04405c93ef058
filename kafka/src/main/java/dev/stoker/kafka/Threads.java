package dev.stoker.kafka;

/** Ends the readers' threads. */
final class Threads {
  private static final long PATIENCE_MILLIS = 5_000;

  private Threads() {}

  /** Waits a while for a thread that was told to stop, unless it is the one asking. */
  static void awaitEnd(Thread thread) {
    if (Thread.currentThread().equals(thread)) {
      return;
    }
    try {
      thread.join(PATIENCE_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
