package dev.stoker.cli.bench;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;

/** Load that keeps its schedule however slow the answers are, so that a stall is fully counted. */
final class OpenLoop {
  private static final long NANOS_PER_SECOND = 1_000_000_000;

  private OpenLoop() {}

  /** Calls {@code send} at an even rate, with the {@link System#nanoTime} at which each was due. */
  static void run(int perSecond, Duration span, LongConsumer send) {
    long begin = System.nanoTime();
    long count = perSecond * span.toMillis() / 1_000;
    for (long i = 1; i <= count; i++) {
      long due = begin + i * NANOS_PER_SECOND / perSecond;
      for (long wait = due - System.nanoTime(); wait > 0; wait = due - System.nanoTime()) {
        LockSupport.parkNanos(wait);
      }
      send.accept(due);
    }
  }
}
