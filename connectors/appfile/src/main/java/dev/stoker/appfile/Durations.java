package dev.stoker.appfile;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as people write them: {@code 90}, {@code 250ms}, {@code 1.5s}, {@code 1h30m}. */
public final class Durations {
  static final long SECOND = 1_000;
  static final long MINUTE = 60 * SECOND;
  static final long HOUR = 60 * MINUTE;
  static final long DAY = 24 * HOUR;

  private static final long LONGEST = 36_500 * DAY;
  private static final String NUMBER = "\\d{1,13}(?:\\.\\d{1,20})?";
  private static final Pattern BARE = Pattern.compile(NUMBER);
  private static final Pattern PART = Pattern.compile("(" + NUMBER + ") ?([a-z]{1,12}) ?");

  private record Unit(long millis, List<String> names) {}

  private static final List<Unit> UNITS =
      List.of(
          new Unit(DAY, List.of("d", "day", "days")),
          new Unit(HOUR, List.of("h", "hr", "hour", "hours")),
          new Unit(MINUTE, List.of("m", "min", "mins", "minute", "minutes")),
          new Unit(SECOND, List.of("s", "sec", "secs", "second", "seconds")),
          new Unit(1, List.of("ms")));

  private Durations() {}

  /** The milliseconds meant; empty if it is no duration or over 100 years. Bare means seconds. */
  public static OptionalLong parse(String written) {
    String text = written.strip().toLowerCase(Locale.ROOT);
    if (BARE.matcher(text).matches()) {
      text += "s";
    }
    BigDecimal total = BigDecimal.ZERO;
    Matcher part = PART.matcher(text);
    int position = 0;
    do {
      if (!part.region(position, text.length()).lookingAt()) {
        return OptionalLong.empty();
      }
      String name = part.group(2);
      Unit unit = UNITS.stream().filter(u -> u.names.contains(name)).findAny().orElse(null);
      if (unit == null) {
        return OptionalLong.empty();
      }
      total = total.add(new BigDecimal(part.group(1)).multiply(BigDecimal.valueOf(unit.millis)));
      position = part.end();
    } while (position < text.length());
    return total.compareTo(BigDecimal.valueOf(LONGEST)) > 0
        ? OptionalLong.empty()
        : OptionalLong.of(total.setScale(0, RoundingMode.HALF_UP).longValue());
  }

  /** The exact duration in the form that {@link #parse} reads: {@code 1h30m}, {@code 2.5s}. */
  public static String format(long millis) {
    if (millis < 0) {
      return "-" + format(-millis);
    }
    if (millis < SECOND) {
      return millis == 0 ? "0s" : millis + "ms";
    }
    var text = new StringBuilder();
    long rest = millis;
    for (Unit unit : UNITS) {
      if (unit.millis > SECOND && rest >= unit.millis) {
        text.append(rest / unit.millis).append(unit.names.get(0));
        rest %= unit.millis;
      }
    }
    return rest == 0 ? text.toString() : text + Values.plain(BigDecimal.valueOf(rest, 3)) + "s";
  }
}
