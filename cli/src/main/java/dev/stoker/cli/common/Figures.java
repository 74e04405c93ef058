package dev.stoker.cli.common;

import dev.stoker.appfile.Durations;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** Numbers and times, rounded for people. */
public final class Figures {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("HH:mm:ss", Locale.ROOT);

  private Figures() {}

  public static String count(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  /** {@code 1 runner}, {@code 2 runners}. */
  public static String count(long count, String noun) {
    return count(count) + " " + noun + (count == 1 ? "" : "s");
  }

  public static String decimal(double number, int places) {
    return String.format(Locale.ROOT, "%,." + places + "f", number);
  }

  public static String percent(double share) {
    return decimal(100 * share, 1) + "%";
  }

  /** A span to about three digits: {@code 840ms}, {@code 12.3s}, {@code 4m10s}, {@code 2d3h}. */
  public static String span(long millis) {
    long step =
        millis < 1_000
            ? 1
            : millis < 60_000
                ? 100
                : millis < 3_600_000 ? 1_000 : millis < 86_400_000 ? 60_000 : 3_600_000;
    return Durations.format(Math.max(0, (millis + step / 2) / step * step));
  }

  /** The local time of day, with the date unless it is today. */
  public static String clock(long epochMillis) {
    ZoneId zone = ZoneId.systemDefault();
    ZonedDateTime time = Instant.ofEpochMilli(epochMillis).atZone(zone);
    String date = time.toLocalDate().equals(LocalDate.now(zone)) ? "" : time.toLocalDate() + " ";
    return date + TIME.format(time);
  }
}
