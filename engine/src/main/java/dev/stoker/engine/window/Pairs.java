package dev.stoker.engine.window;

import java.util.ArrayList;
import java.util.List;

/** A double-ended queue of (time, amount) pairs of longs. */
final class Pairs {
  private static final long[] NONE = {};

  private long[] ring = NONE;
  private int head;
  private int size;

  Pairs(List<Long> saved) {
    for (int i = 0; i + 1 < saved.size(); i += 2) {
      add(saved.get(i), saved.get(i + 1));
    }
  }

  int size() {
    return size;
  }

  long time(int index) {
    return ring[at(index)];
  }

  long amount(int index) {
    return ring[at(index) + 1];
  }

  void set(int index, long time, long amount) {
    ring[at(index)] = time;
    ring[at(index) + 1] = amount;
  }

  void add(long time, long amount) {
    if (size * 2 == ring.length) {
      long[] larger = new long[Math.max(8, ring.length * 2)];
      for (int i = 0; i < size; i++) {
        larger[i * 2] = time(i);
        larger[i * 2 + 1] = amount(i);
      }
      ring = larger;
      head = 0;
    }
    set(size++, time, amount);
  }

  void removeFirst() {
    head = at(1);
    size--;
  }

  void removeLast() {
    size--;
  }

  void clear() {
    size = 0;
  }

  List<Long> save() {
    List<Long> saved = new ArrayList<>(size * 2 + 1);
    for (int i = 0; i < size; i++) {
      saved.add(time(i));
      saved.add(amount(i));
    }
    return saved;
  }

  /** The pairs followed by one more number, which {@link #trailer} reads back. */
  List<Long> saveWith(long trailer) {
    List<Long> saved = save();
    saved.add(trailer);
    return saved;
  }

  static long trailer(List<Long> saved) {
    return saved.isEmpty() ? 0 : saved.get(saved.size() - 1);
  }

  private int at(int index) {
    return (head + index * 2) & (ring.length - 1);
  }
}
