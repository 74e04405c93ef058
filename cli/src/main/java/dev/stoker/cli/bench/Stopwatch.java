package dev.stoker.cli.bench;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.SynchronizedHistogram;

/** Times many things at once, each known by an id. Safe to share between threads. */
final class Stopwatch {
  private final Map<String, Long> running = new ConcurrentHashMap<>();
  private final Histogram nanos = new SynchronizedHistogram(3);

  void start(String id, long atNanos) {
    running.put(id, atNanos);
  }

  /** Whether it was running. A repeat is not timed. */
  boolean stop(String id) {
    long now = System.nanoTime();
    Long started = running.get(id);
    if (started == null) {
      return false;
    }
    nanos.recordValue(now - started);
    running.remove(id);
    return true;
  }

  /** Waits until everything that was started has stopped. */
  void awaitAll() {
    Rig.await("the last answers", running::isEmpty);
  }

  /** Forgets the times so far, such as those of a warm-up. */
  void reset() {
    awaitAll();
    nanos.reset();
  }

  long count() {
    return nanos.getTotalCount();
  }

  double millisAt(double percentile) {
    return Rounding.of(nanos.getValueAtPercentile(percentile) / 1e6);
  }
}
