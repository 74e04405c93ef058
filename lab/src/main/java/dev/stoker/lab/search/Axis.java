package dev.stoker.lab.search;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/**
 * A setting and the values to try for it, in order.
 *
 * @param first the place of the value to begin with
 */
public record Axis(String name, List<Long> values, int first) {
  // A search also starts from where these two axes meet.
  public static final String MINIMUM = "min_runners";
  static final String MAXIMUM = "max_runners";

  private static final long[] SPANS_SECONDS = {
    0, 10, 20, 30, 45, 60, 90, 120, 150, 180, 240, 300, 360, 450, 600, 750, 900, 1200, 1500, 1800,
    2400, 3000, 3600, 4500, 5400, 7200, 9000, 10_800, 14_400, 21_600, 28_800, 43_200, 86_400
  };

  /** Begins with the value nearest to {@code first}. */
  public static Axis of(String name, long first, long... values) {
    List<Long> sorted = Arrays.stream(values).sorted().distinct().boxed().toList();
    int nearest = 0;
    for (int i = 1; i < sorted.size(); i++) {
      if (Math.abs(sorted.get(i) - first) < Math.abs(sorted.get(nearest) - first)) {
        nearest = i;
      }
    }
    return new Axis(name, sorted, nearest);
  }

  /** Spans in milliseconds, from none to the first that outlasts the trace, or a day. */
  public static Axis spans(String name, long traceMillis) {
    long[] all = Arrays.stream(SPANS_SECONDS).map(seconds -> seconds * 1000).toArray();
    long within = Arrays.stream(all).filter(span -> span <= traceMillis).count();
    return of(name, 300_000, Arrays.stream(all).limit(within + 1).toArray());
  }

  /** Runner counts from none to {@code most}: each one up to 16, and then about 12% apart. */
  public static Axis counts(String name, long first, long most) {
    LongStream below = LongStream.iterate(0, n -> n < most, n -> n + Math.max(1, n / 8));
    return of(name, first, LongStream.concat(below, LongStream.of(most)).toArray());
  }

  /** This axis's value among those chosen, by name. */
  public long valueIn(Map<String, Long> chosen) {
    return chosen.getOrDefault(name, values.get(first));
  }
}
