package dev.stoker.engine.window;

import dev.stoker.avro.Percentiles;
import java.util.Arrays;
import java.util.List;

/** A histogram of this minute's and the last minute's durations, with 8 buckets per doubling. */
public final class RecentDurations {
  private static final long MINUTE_MILLIS = 60_000;
  private static final int BUCKETS = 8 * 30;
  private static final int[] EMPTY = {};

  /** This minute's buckets, then the last minute's; allocated on first use. */
  private int[] counts = EMPTY;

  private long minute;

  public RecentDurations(List<Long> saved) {
    Pairs pairs = new Pairs(saved);
    minute = Pairs.trailer(saved);
    for (int i = 0; i < pairs.size(); i++) {
      allocated()[(int) pairs.time(i)] = (int) pairs.amount(i);
    }
  }

  public void record(long now, long millis) {
    int[] all = allocated();
    long age = now / MINUTE_MILLIS - minute;
    if (age > 0) {
      System.arraycopy(all, 0, all, BUCKETS, BUCKETS);
      Arrays.fill(all, 0, age == 1 ? BUCKETS : 2 * BUCKETS, 0);
      minute += age;
    }
    all[bucket(Math.min(Math.max(millis, 0), Integer.MAX_VALUE))]++;
  }

  public Percentiles percentiles(long now) {
    long[] merged = new long[BUCKETS];
    long age = now / MINUTE_MILLIS - minute;
    long total = 0;
    for (int i = 0; i < counts.length && i / BUCKETS + age < 2; i++) {
      merged[i % BUCKETS] += counts[i];
      total += counts[i];
    }
    return new Percentiles(
        total, at(merged, total, 50), at(merged, total, 95), at(merged, total, 99));
  }

  public List<Long> save() {
    Pairs pairs = new Pairs(List.of());
    for (int i = 0; i < counts.length; i++) {
      if (counts[i] > 0) {
        pairs.add(i, counts[i]);
      }
    }
    return pairs.saveWith(minute);
  }

  private int[] allocated() {
    if (counts.length == 0) {
      counts = new int[2 * BUCKETS];
    }
    return counts;
  }

  private static long at(long[] buckets, long total, int percentile) {
    long rank = (total * percentile + 99) / 100;
    int bucket = 0;
    for (long seen = buckets[0]; seen < rank; seen += buckets[bucket]) {
      bucket++;
    }
    if (bucket < 16) {
      return bucket;
    }
    int shift = bucket / 8 - 1;
    return ((8L + bucket % 8) << shift) + (1L << shift) / 2;
  }

  private static int bucket(long millis) {
    int shift = Math.max(0, 60 - Long.numberOfLeadingZeros(millis));
    return shift * 8 + (int) (millis >> shift);
  }
}
