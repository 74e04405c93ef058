package dev.stoker.provisioner.docker;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Slow work that several launches may wait for: it is done once, in the background. */
final class Preparations implements AutoCloseable {
  /** Long enough for each waiting launch to learn of a failure, rather than begin again. */
  private static final Duration FAILURE_KEPT = Duration.ofSeconds(3);

  private record Failure(Exception cause, long atNanos) {}

  private final Map<String, Callable<?>> running = new HashMap<>();
  private final Map<String, Failure> failures = new HashMap<>();
  private final ExecutorService threads =
      Executors.newCachedThreadPool(
          task -> {
            var thread = new Thread(task, "docker-preparation");
            thread.setDaemon(true);
            return thread;
          });

  /**
   * Whether this work is going on.
   *
   * @throws IOException if it has just failed
   */
  synchronized boolean underWay(String what) throws IOException {
    long now = System.nanoTime();
    failures.values().removeIf(failure -> now - failure.atNanos() > FAILURE_KEPT.toNanos());
    Failure failure = failures.get(what);
    if (failure != null) {
      throw new IOException(what + " failed: " + failure.cause().getMessage(), failure.cause());
    }
    return running.containsKey(what);
  }

  synchronized void begin(String what, Callable<?> work) {
    if (running.putIfAbsent(what, work) == null) {
      threads.execute(() -> run(what, work));
    }
  }

  private void run(String what, Callable<?> work) {
    try {
      work.call();
    } catch (Exception e) {
      synchronized (this) {
        failures.put(what, new Failure(e, System.nanoTime()));
      }
    } finally {
      synchronized (this) {
        running.remove(what);
      }
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
