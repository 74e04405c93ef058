package dev.stoker.lab.report;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.PackedHistogram;
import org.jspecify.annotations.Nullable;

/**
 * A run cut into equal stretches, each with its peaks and distributions. When there are too many,
 * neighbours merge; so two runs of one length end up cut alike.
 */
@SuppressWarnings("EnumOrdinal") // Ordinals index arrays in memory and are never stored.
final class Buckets {
  private static final int MOST = 600;
  private static final long NARROWEST_MILLIS = 125;

  enum Level {
    IN_FLIGHT,
    QUEUED,
    WANTED,
    READY,
    BILLED
  }

  private static final class Bucket {
    final int[] peaks;
    final Histogram waits = new PackedHistogram(2);
    final Histogram durations = new PackedHistogram(2);
    int starts;

    Bucket(int[] levels) {
      peaks = levels.clone();
    }

    void raise(int[] levels) {
      for (int i = 0; i < peaks.length; i++) {
        peaks[i] = Math.max(peaks[i], levels[i]);
      }
    }
  }

  private final long start;
  private final int[] levels = new int[Level.values().length];
  private List<Bucket> buckets = new ArrayList<>();
  private long widthMillis = NARROWEST_MILLIS;

  Buckets(long start) {
    this.start = start;
  }

  long start() {
    return start;
  }

  long widthMillis() {
    return widthMillis;
  }

  /** The levels from this time on. */
  void levels(long time, int[] now) {
    at(time).raise(now);
    System.arraycopy(now, 0, levels, 0, levels.length);
  }

  void started(long time) {
    at(time).starts++;
  }

  void waited(long time, long millis) {
    at(time).waits.recordValue(Math.max(0, millis));
  }

  void processed(long time, long millis) {
    at(time).durations.recordValue(Math.max(0, millis));
  }

  /** When each stretch begins, in seconds after a time. */
  List<Double> seconds(long origin) {
    return IntStream.range(0, buckets.size())
        .mapToObj(i -> (start - origin + i * widthMillis) / 1e3)
        .toList();
  }

  List<@Nullable Double> peaks(Level level) {
    return each(bucket -> (double) bucket.peaks[level.ordinal()]);
  }

  List<@Nullable Double> starts() {
    return each(bucket -> (double) bucket.starts);
  }

  List<@Nullable Double> waitsP95() {
    return each(bucket -> p95(bucket.waits));
  }

  List<@Nullable Double> durationsP95() {
    return each(bucket -> p95(bucket.durations));
  }

  private List<@Nullable Double> each(Function<Bucket, @Nullable Double> value) {
    List<@Nullable Double> values = new ArrayList<>();
    buckets.forEach(bucket -> values.add(value.apply(bucket)));
    return values;
  }

  private static @Nullable Double p95(Histogram millis) {
    return millis.getTotalCount() == 0 ? null : millis.getValueAtPercentile(95) / 1e3;
  }

  private Bucket at(long time) {
    long elapsed = Math.max(0, time - start);
    while (elapsed / widthMillis >= MOST) {
      mergeNeighbours();
    }
    while (buckets.size() <= elapsed / widthMillis) {
      buckets.add(new Bucket(levels));
    }
    return buckets.get(buckets.size() - 1);
  }

  private void mergeNeighbours() {
    List<Bucket> merged = new ArrayList<>();
    for (int i = 0; i < buckets.size(); i += 2) {
      Bucket first = buckets.get(i);
      if (i + 1 < buckets.size()) {
        Bucket second = buckets.get(i + 1);
        first.raise(second.peaks);
        first.waits.add(second.waits);
        first.durations.add(second.durations);
        first.starts += second.starts;
      }
      merged.add(first);
    }
    buckets = merged;
    widthMillis *= 2;
  }
}
