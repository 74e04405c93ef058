package dev.stoker.cli.common;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.Locale;

/** Dates in options. */
public final class Dates {
  private static final Instant LATEST = Instant.parse("2200-01-01T00:00:00Z");

  private Dates() {}

  /**
   * Reads a date, with or without a time and an offset.
   *
   * @param zone for one without an offset
   * @throws DateTimeException if it is none
   */
  public static Instant parse(String written, ZoneId zone) {
    String text = written.strip().toUpperCase(Locale.ROOT).replaceFirst(" +", "T").replace(" ", "");
    if (text.matches(".*T.*[Z+-].*")) {
      return OffsetDateTime.parse(text).toInstant();
    }
    LocalDateTime local =
        text.contains("T") ? LocalDateTime.parse(text) : LocalDate.parse(text).atStartOfDay();
    return local.atZone(zone).toInstant();
  }

  /** From 1970 to 2200. Anything else is a slip, such as a time in the wrong unit. */
  public static boolean isPlausible(Instant instant) {
    return !instant.isBefore(Instant.EPOCH) && !instant.isAfter(LATEST);
  }
}
