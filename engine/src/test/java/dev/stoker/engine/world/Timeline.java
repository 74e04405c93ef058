package dev.stoker.engine.world;

import java.util.Comparator;
import java.util.PriorityQueue;

/** A virtual clock and the things scheduled on it. */
final class Timeline {
  private record Step(long time, long order, Runnable action) {}

  private final PriorityQueue<Step> steps =
      new PriorityQueue<>(Comparator.comparingLong(Step::time).thenComparingLong(Step::order));
  private long order;
  long now;

  Timeline(long now) {
    this.now = now;
  }

  void after(long millis, Runnable action) {
    steps.add(new Step(now + millis, order++, action));
  }

  long nextTime() {
    return steps.isEmpty() ? Long.MAX_VALUE : steps.peek().time();
  }

  void runNext() {
    Step step = steps.poll();
    now = step.time();
    step.action().run();
  }
}
