package dev.stoker.gateway.dashboard;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An app's measures over one range: at most a point for each step, holding that step's peaks. A
 * point's values last until the next point, since an app at rest publishes nothing.
 */
@SuppressWarnings("EnumOrdinal") // Ordinals index arrays in memory and are never stored.
final class Series {
  static final long LAPSE_MILLIS = 120_000;

  @SuppressWarnings("ArrayRecordComponent") // Compact, and never compared.
  private record Point(long time, float[] values) {}

  private final Range range;
  private final Deque<Point> points = new ArrayDeque<>();
  private float[] latest = new float[0];

  Series(Range range) {
    this.range = range;
  }

  void add(long time, float[] values) {
    long step = time - Math.floorMod(time, range.stepMillis);
    Point last = points.peekLast();
    if (last != null && step <= last.time()) {
      for (int i = 0; i < values.length; i++) {
        float peak = last.values()[i];
        last.values()[i] = Float.isNaN(peak) || values[i] > peak ? values[i] : peak;
      }
    } else {
      quietUntil(step, points::addLast);
      points.addLast(new Point(step, values.clone()));
    }
    latest = values;
    // One point from before the range stays: its values hold at the range's start.
    Point oldest = points.removeFirst();
    while (!points.isEmpty() && points.getFirst().time() <= time - range.lengthMillis) {
      oldest = points.removeFirst();
    }
    points.addFirst(oldest);
  }

  /** Columns by name, with times in seconds; the last row is of now. */
  Map<String, List<@Nullable Number>> columns(long now) {
    List<Point> rows = rows(now);
    Map<String, List<@Nullable Number>> columns = new LinkedHashMap<>();
    List<@Nullable Number> times = new ArrayList<>();
    rows.forEach(row -> times.add(row.time() / 1e3));
    columns.put("time", times);
    for (Measure measure : Measure.values()) {
      List<@Nullable Number> values = new ArrayList<>();
      for (Point row : rows) {
        float value = row.values()[measure.ordinal()];
        values.add(Float.isNaN(value) ? null : value);
      }
      columns.put(measure.name().toLowerCase(Locale.ROOT), values);
    }
    return columns;
  }

  /** The peak of requests in flight in each of so many equal parts of the range. */
  List<Integer> trend(long now, int parts) {
    int[] peaks = new int[parts];
    List<Point> rows = rows(now);
    for (int i = 0; i + 1 < rows.size(); i++) {
      long first = Math.max(0, part(rows.get(i).time(), now, parts));
      long last = Math.min(parts - 1, part(rows.get(i + 1).time() - 1, now, parts));
      for (int part = (int) first; part <= last; part++) {
        peaks[part] =
            Math.max(peaks[part], (int) rows.get(i).values()[Measure.IN_FLIGHT.ordinal()]);
      }
    }
    return Arrays.stream(peaks).boxed().toList();
  }

  private long part(long time, long now, int parts) {
    return Math.floorDiv((time - now + range.lengthMillis) * parts, range.lengthMillis);
  }

  private List<Point> rows(long now) {
    List<Point> rows = new ArrayList<>(points);
    if (!points.isEmpty() && now > points.getLast().time()) {
      quietUntil(now, rows::add);
      rows.add(new Point(now, now > lapseTime() ? lapsed() : latest));
    }
    return rows;
  }

  /** The points that stand for a time without views: peaks give way to the last values seen. */
  private void quietUntil(long time, Consumer<Point> into) {
    Point last = points.peekLast();
    if (last == null) {
      return;
    }
    long lapse = lapseTime();
    long next = last.time() + range.stepMillis;
    if (next < time && !Arrays.equals(latest, last.values())) {
      into.accept(new Point(next, latest));
    }
    if (lapse < time) {
      into.accept(new Point(lapse, lapsed()));
    }
  }

  private long lapseTime() {
    return points.getLast().time() + range.stepMillis + Math.max(range.stepMillis, LAPSE_MILLIS);
  }

  private float[] lapsed() {
    float[] values = latest.clone();
    for (Measure measure : Measure.values()) {
      if (measure.lapses()) {
        values[measure.ordinal()] = Float.NaN;
      }
    }
    return values;
  }
}
