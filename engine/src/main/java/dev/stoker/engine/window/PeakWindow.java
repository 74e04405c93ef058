package dev.stoker.engine.window;

import java.util.List;

/** The highest value that a count has had in a sliding window. Feed it negatives for the lowest. */
public final class PeakWindow {
  private static final int MOST_ENTRIES = 1024;

  /** (when it ended, value) of earlier values above the present one, highest and oldest first. */
  private final Pairs peaks;

  private long present;

  public PeakWindow(List<Long> saved) {
    peaks = new Pairs(saved);
    present = Pairs.trailer(saved);
  }

  /** Sets the present value and returns the peak. */
  public int update(long now, int value, long windowMillis) {
    if (value < present) {
      if (peaks.size() < MOST_ENTRIES) {
        peaks.add(now, present);
      } else {
        peaks.set(MOST_ENTRIES - 1, now, peaks.amount(MOST_ENTRIES - 1));
      }
    }
    present = value;
    while (peaks.size() > 0 && peaks.amount(peaks.size() - 1) <= value) {
      peaks.removeLast();
    }
    while (peaks.size() > 0 && peaks.time(0) + windowMillis <= now) {
      peaks.removeFirst();
    }
    return (int) (peaks.size() == 0 ? value : peaks.amount(0));
  }

  /** When the peak falls below {@code level} if the present value holds; else the greatest long. */
  public long fallsBelowAt(int level, long windowMillis) {
    long at = Long.MAX_VALUE;
    for (int i = 0; present < level && i < peaks.size() && peaks.amount(i) >= level; i++) {
      at = peaks.time(i) + windowMillis;
    }
    return at;
  }

  public List<Long> save() {
    return peaks.saveWith(present);
  }
}
