package dev.stoker.lab.report;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What one chart shows, in the form that {@code charts.js} draws. */
public final class Chart {
  /** How an axis writes its values. TIME is epoch seconds, and PERCENT runs to 100. */
  public enum Unit {
    COUNT,
    NUMBER,
    SECONDS,
    BYTES,
    PERCENT,
    TIME
  }

  enum Style {
    LINE,
    AREA,
    DASHED,
    POINTS
  }

  /** A dot, with the words shown when the cursor is on it. */
  public record Point(double x, double y, String note) {}

  /** Dots of one colour. */
  public record Cloud(String label, List<Point> points) {}

  private record Dot(int cloud, Point point) {}

  private final Map<String, Object> fields = new LinkedHashMap<>();
  private final List<Map<String, Object>> series = new ArrayList<>();

  Chart(String title, Unit xUnit, Unit yUnit, List<Double> x) {
    fields.putAll(Map.of("title", title, "x_unit", name(xUnit), "unit", name(yUnit)));
    fields.put("x", x);
    fields.put("series", series);
  }

  /** Dots on two labelled axes. Those that are not finite are left out. */
  public static Chart scatter(
      String title, String xLabel, Unit xUnit, String yLabel, Unit yUnit, List<Cloud> clouds) {
    List<Dot> dots = new ArrayList<>();
    for (int i = 0; i < clouds.size(); i++) {
      for (Point point : clouds.get(i).points()) {
        if (Double.isFinite(point.x()) && Double.isFinite(point.y())) {
          dots.add(new Dot(i, point));
        }
      }
    }
    dots.sort(Comparator.comparingDouble(dot -> dot.point().x()));
    var chart = new Chart(title, xUnit, yUnit, dots.stream().map(d -> d.point().x()).toList());
    chart.fields.put("x_label", xLabel);
    chart.fields.put("y_label", yLabel);
    chart.fields.put("notes", dots.stream().map(dot -> dot.point().note()).toList());
    for (int i = 0; i < clouds.size(); i++) {
      List<@Nullable Double> values = new ArrayList<>();
      for (Dot dot : dots) {
        values.add(dot.cloud() == i ? dot.point().y() : null);
      }
      Cloud cloud = clouds.get(i);
      chart.add(cloud.label(), Style.POINTS, values);
    }
    return chart;
  }

  /** Adds a series with one value for each x; null leaves a gap. */
  Chart add(String label, Style style, List<@Nullable Double> values) {
    series.add(Map.of("label", label, "style", name(style), "values", values));
    return this;
  }

  Map<String, Object> fields() {
    return fields;
  }

  private static String name(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
