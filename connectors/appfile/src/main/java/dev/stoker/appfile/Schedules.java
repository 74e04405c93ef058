package dev.stoker.appfile;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stoker.avro.PeakHours;
import java.time.DayOfWeek;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.tomlj.TomlTable;

/** Peak hours, as tables or on one line: {@code mon-fri 09:00-17:00 Europe/Berlin 4; sat ...}. */
final class Schedules {
  private static final int MOST_PERIODS = 32;
  private static final int DAY_MINUTES = 24 * 60;
  private static final List<String> KEYS = List.of("days", "hours", "time_zone", "min_runners");
  private static final Pattern HOURS =
      Pattern.compile("(\\d{1,2})(?::([0-5]\\d))? ?[-\u2013] ?(\\d{1,2})(?::([0-5]\\d))?");

  static final ValueType TYPE =
      new ValueType(
              "like \"mon-fri 09:00-17:00 Europe/Berlin 4\" (days, hours, time zone, minimum),"
                  + " or [[scaling.schedule]] tables",
              Schedules::parse,
              value ->
                  ((List<?>) value).stream().map(p -> print((PeakHours) p)).collect(joining("; ")))
          .or("none", List.of());

  private Schedules() {}

  private static List<PeakHours> parse(Object raw) {
    List<PeakHours> periods = new ArrayList<>();
    for (Object item : Values.items(raw)) {
      if (item instanceof TomlTable table) {
        periods.add(fromTable(table));
      } else {
        for (String line : Values.text(item).split(";", -1)) {
          periods.add(fromLine(line));
        }
      }
    }
    if (periods.size() > MOST_PERIODS) {
      throw BadValue.because("it has " + periods.size() + " periods; the most is " + MOST_PERIODS);
    }
    return periods;
  }

  private static PeakHours fromLine(String line) {
    String[] parts = line.strip().split("\\s+", -1);
    if (parts.length != KEYS.size()) {
      throw BadValue.notAllowed();
    }
    int[] hours = hours(parts[1]);
    return new PeakHours(days(parts[0]), hours[0], hours[1], zone(parts[2]), minimum(parts[3]));
  }

  private static PeakHours fromTable(TomlTable table) {
    int firstLine = 0;
    Integer minimum = null;
    for (String key : table.keySet()) {
      int line = Section.lineOf(table, key);
      firstLine = firstLine == 0 ? line : Math.min(firstLine, line);
      if (minimum == null && Spellings.means(key, Setting.MIN_RUNNERS)) {
        minimum = part(table, key, Schedules::minimum);
      } else if (!KEYS.subList(0, 3).contains(key)) {
        throw BadValue.because(
                "unknown key %s; did you mean %s?"
                    .formatted(Values.show(key), Nearest.to(key, KEYS)))
            .atLine(line);
      }
    }
    if (minimum == null || !table.contains("hours") || !table.contains("time_zone")) {
      throw BadValue.because("each period needs hours, time_zone and min_runners")
          .atLine(firstLine);
    }
    int[] hours = part(table, "hours", Schedules::hours);
    List<Integer> days =
        table.contains("days") ? part(table, "days", Schedules::days) : days("daily");
    return new PeakHours(
        days, hours[0], hours[1], part(table, "time_zone", Schedules::zone), minimum);
  }

  private static <T> T part(TomlTable table, String key, Function<Object, T> reader) {
    try {
      return reader.apply(requireNonNull(table.get(List.of(key))));
    } catch (BadValue bad) {
      throw bad.atLine(Section.lineOf(table, key));
    }
  }

  private static List<Integer> days(Object raw) {
    SortedSet<Integer> days = new TreeSet<>();
    for (Object item : Values.items(raw)) {
      for (String written : item.toString().toLowerCase(Locale.ROOT).split(",", -1)) {
        String range =
            switch (written.strip()) {
              case "daily" -> "mon-sun";
              case "weekdays" -> "mon-fri";
              case "weekends" -> "sat-sun";
              default -> written;
            };
        String[] ends = range.split("[-\u2013]", 2);
        DayOfWeek last = day(ends[ends.length - 1]);
        for (DayOfWeek day = day(ends[0]); day != last; day = day.plus(1)) {
          days.add(day.getValue());
        }
        days.add(last.getValue());
      }
    }
    if (days.isEmpty()) {
      throw BadValue.because("days is empty; write days such as \"mon-fri\"");
    }
    return List.copyOf(days);
  }

  private static DayOfWeek day(String written) {
    String name = written.strip().toUpperCase(Locale.ROOT);
    for (DayOfWeek day : DayOfWeek.values()) {
      if (name.length() >= 3 && day.name().startsWith(name)) {
        return day;
      }
    }
    throw BadValue.because(
        Values.show(written) + " is not a day; write days such as mon-fri, sat,sun or daily");
  }

  private static int[] hours(Object raw) {
    Matcher hours = HOURS.matcher(raw.toString().strip());
    if (hours.matches()) {
      int from = minutes(hours, 1);
      int to = minutes(hours, 3);
      if (from < DAY_MINUTES && to <= DAY_MINUTES) {
        return new int[] {from, to};
      }
    }
    throw BadValue.because(
        "hours is " + Values.show(raw) + "; it must be like 09:00-17:30, from 00:00 to 24:00");
  }

  private static int minutes(Matcher hours, int group) {
    String minutes = hours.group(group + 1);
    return Integer.parseInt(hours.group(group)) * 60
        + (minutes == null ? 0 : Integer.parseInt(minutes));
  }

  private static String zone(Object raw) {
    String name = raw.toString().strip();
    SortedSet<String> zones = new TreeSet<>(ZoneId.getAvailableZoneIds());
    for (String zone : zones) {
      if (zone.equalsIgnoreCase(name)) {
        return zone;
      }
    }
    throw BadValue.because(
        "%s is not a time zone such as UTC or America/New_York; did you mean %s?"
            .formatted(Values.show(raw), Nearest.to(name, zones)));
  }

  private static int minimum(Object raw) {
    ValueType type = Setting.MIN_RUNNERS.type();
    try {
      return (Integer) type.parser().apply(raw);
    } catch (BadValue bad) {
      throw BadValue.because(
          "min_runners is " + Values.show(raw) + "; it must be " + type.allowed());
    }
  }

  private static String print(PeakHours period) {
    List<String> ranges = new ArrayList<>();
    for (int first = 1; first <= 7; first++) {
      if (period.getDays().contains(first) && !period.getDays().contains(first - 1)) {
        int last = first;
        while (period.getDays().contains(last + 1)) {
          last++;
        }
        ranges.add(last == first ? dayName(first) : dayName(first) + "-" + dayName(last));
      }
    }
    return String.join(
        " ",
        String.join(",", ranges),
        clock(period.getFromMinute()) + "-" + clock(period.getToMinute()),
        period.getTimeZone(),
        String.valueOf(period.getMinRunners()));
  }

  private static String dayName(int day) {
    return DayOfWeek.of(day).name().substring(0, 3).toLowerCase(Locale.ROOT);
  }

  private static String clock(int minutes) {
    return String.format(Locale.ROOT, "%02d:%02d", minutes / 60, minutes % 60);
  }
}
