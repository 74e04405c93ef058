package dev.stoker.engine.window;

import java.util.List;

/**
 * The sliding, time-weighted mean of a level, such as requests in flight. After a whole window at
 * zero it starts afresh, so a burst on an idle app counts in full.
 *
 * <p>It keeps (length, area) segments. Changes closer than 1/256 of the window share a segment,
 * which bounds the memory; a steady level always gives its exact value.
 */
public final class LevelWindow {
  private static final int RESOLUTION = 256;

  private final Pairs segments;
  private long spanMillis;
  private long area;

  public LevelWindow(List<Long> saved) {
    segments = new Pairs(saved);
    for (int i = 0; i < segments.size(); i++) {
      spanMillis += segments.time(i);
      area += segments.amount(i);
    }
  }

  /** Records that the level held for this long. */
  public void pass(long elapsedMillis, long level, long windowMillis) {
    long length = Math.min(elapsedMillis, windowMillis);
    if (length > 0 && (level > 0 || area > 0)) {
      extend(length, level, windowMillis);
    }
    trim(windowMillis);
  }

  public Ratio mean(long level) {
    return spanMillis == 0 ? new Ratio(level, 1) : new Ratio(area, spanMillis);
  }

  /** Whether the mean stays as it is for as long as the level does. */
  public boolean isSteady(long level) {
    return segments.size() <= 1 && area == level * spanMillis;
  }

  /** How long until the mean is zero if the level is from now on. */
  public long drainsIn(long windowMillis) {
    int last = segments.size() - 1;
    return windowMillis - (last >= 0 && segments.amount(last) == 0 ? segments.time(last) : 0);
  }

  public long spanMillis() {
    return spanMillis;
  }

  public List<Long> save() {
    return segments.save();
  }

  private void extend(long length, long level, long windowMillis) {
    int last = segments.size() - 1;
    boolean joins =
        last >= 0
            && (segments.amount(last) == level * segments.time(last)
                || segments.time(last) + length <= windowMillis / RESOLUTION);
    if (joins) {
      segments.set(last, segments.time(last) + length, segments.amount(last) + level * length);
    } else {
      segments.add(length, level * length);
    }
    spanMillis += length;
    area += level * length;
  }

  private void trim(long windowMillis) {
    while (spanMillis > windowMillis) {
      long length = segments.time(0);
      long oldArea = segments.amount(0);
      long cut = Math.min(length, spanMillis - windowMillis);
      long cutArea = oldArea / length * cut + oldArea % length * cut / length;
      if (cut == length) {
        segments.removeFirst();
      } else {
        segments.set(0, length - cut, oldArea - cutArea);
      }
      spanMillis -= cut;
      area -= cutArea;
    }
    if (area == 0) {
      segments.clear();
      spanMillis = 0;
    }
  }
}
