package dev.stoker.engine.window;

import java.util.List;

/**
 * A sliding count, such as arrivals. Amounts closer than 1/256 of the window share an entry and
 * leave with its first, so the memory is bounded and the rate is never overstated.
 */
public final class RateWindow {
  private static final int RESOLUTION = 256;
  private static final long SHORTEST_SPAN_MILLIS = 1000;

  private final Pairs entries;
  private long total;
  private long beganAt;

  public RateWindow(List<Long> saved) {
    entries = new Pairs(saved);
    beganAt = Pairs.trailer(saved);
    for (int i = 0; i < entries.size(); i++) {
      total += entries.amount(i);
    }
  }

  public void add(long now, long amount, long windowMillis) {
    int last = entries.size() - 1;
    if (last < 0) {
      beganAt = now;
    }
    if (last >= 0 && now - entries.time(last) <= windowMillis / RESOLUTION) {
      entries.set(last, entries.time(last), entries.amount(last) + amount);
    } else {
      entries.add(now, amount);
    }
    total += amount;
  }

  public void expire(long now, long windowMillis) {
    while (entries.size() > 0 && entries.time(0) <= now - windowMillis) {
      total -= entries.amount(0);
      entries.removeFirst();
    }
    // A window that is lengthened later must not count time whose entries are gone.
    beganAt = entries.size() == 0 ? 0 : Math.max(beganAt, now - windowMillis);
  }

  public long total() {
    return total;
  }

  /** Per second, over the window or the time since the load began, but at least a second. */
  public Ratio perSecond(long now) {
    return new Ratio(total * 1000, total == 0 ? 1 : Math.max(SHORTEST_SPAN_MILLIS, now - beganAt));
  }

  public List<Long> save() {
    return entries.saveWith(beganAt);
  }
}
