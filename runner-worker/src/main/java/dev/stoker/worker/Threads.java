package dev.stoker.worker;

import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;

/** The worker's threads are all daemons: it ends when its lifecycle does, whatever is stuck. */
final class Threads {
  private static final long POLL_MILLIS = 10;

  private Threads() {}

  static ThreadFactory named(String name) {
    return task -> {
      var thread = new Thread(task, name);
      thread.setDaemon(true);
      return thread;
    };
  }

  static Thread start(String name, Runnable task) {
    Thread thread = named(name).newThread(task);
    thread.start();
    return thread;
  }

  /** A clock that never steps back, for deadlines. */
  static long nowMillis() {
    return System.nanoTime() / 1_000_000;
  }

  static void pause(long millis) {
    long until = System.nanoTime() + millis * 1_000_000;
    for (long left = millis * 1_000_000; left > 0; left = until - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
  }

  /** Whether the condition came true before the deadline. */
  static boolean waitUntil(LongSupplier deadlineMillis, BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      if (nowMillis() >= deadlineMillis.getAsLong()) {
        return false;
      }
      pause(POLL_MILLIS);
    }
    return true;
  }

  static boolean waitAtMost(long millis, BooleanSupplier condition) {
    long deadline = nowMillis() + millis;
    return waitUntil(() -> deadline, condition);
  }
}
