package dev.stoker.lab.log;

import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** Times and lengths of time, as people read them. Times are in the local zone. */
public final class Times {
  private static final DateTimeFormatter LOCAL = DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss");
  private static final DateTimeFormatter CLOCK = DateTimeFormatter.ofPattern("HH:mm:ss.SSS");

  private Times() {}

  public static String local(long millis) {
    return LOCAL.format(Instant.ofEpochMilli(millis).atZone(ZoneId.systemDefault()));
  }

  public static String clock(long millis) {
    return CLOCK.format(Instant.ofEpochMilli(millis).atZone(ZoneId.systemDefault()));
  }

  public static String between(long from, long to) {
    return local(from) + " to " + local(to);
  }

  /** Rounded for reading: 250 ms, 4.2 s, 12.5 min or 3.1 h. */
  public static String length(long millis) {
    if (millis < 1_000) {
      return millis + " ms";
    }
    if (millis < 120_000) {
      return String.format(Locale.ROOT, "%.1f s", millis / 1e3);
    }
    return millis < 7_200_000
        ? String.format(Locale.ROOT, "%.1f min", millis / 6e4)
        : String.format(Locale.ROOT, "%.1f h", millis / 3.6e6);
  }
}
