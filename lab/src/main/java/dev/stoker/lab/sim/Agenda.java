package dev.stoker.lab.sim;

import dev.stoker.engine.Engine;
import java.util.PriorityQueue;

/** The virtual clock and what is due on it. Things due together happen in the order added. */
final class Agenda {
  private record Item(long time, long order, Runnable action) implements Comparable<Item> {
    @Override
    public int compareTo(Item other) {
      return time != other.time ? Long.compare(time, other.time) : Long.compare(order, other.order);
    }
  }

  private final PriorityQueue<Item> items = new PriorityQueue<>();
  private long added;
  private long now;

  long now() {
    return now;
  }

  void advanceTo(long time) {
    now = time;
  }

  void at(long time, Runnable action) {
    items.add(new Item(Math.max(time, now), added++, action));
  }

  void after(long millis, Runnable action) {
    at(now + millis, action);
  }

  long nextTime() {
    Item next = items.peek();
    return next == null ? Engine.NEVER : next.time;
  }

  void runNext() {
    items.remove().action.run();
  }
}
