package dev.stoker.cli.insight;

import dev.stoker.appfile.Durations;
import dev.stoker.cli.common.Dates;
import java.time.Clock;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Locale;
import java.util.OptionalLong;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads a moment as people write one. Without a zone it is local; a time of day is the latest past.
 */
final class TimeConverter implements ITypeConverter<Instant> {
  static final String FORMS =
      "14:02:11, 2025-03-03, '2025-03-03 14:02', 2025-03-03T14:02:11Z, 15m (ago), now, or epoch seconds or milliseconds";

  private final Clock clock;

  TimeConverter() {
    this(Clock.system(ZoneId.systemDefault()));
  }

  TimeConverter(Clock clock) {
    this.clock = clock;
  }

  @Override
  public Instant convert(String value) {
    Instant instant;
    try {
      instant = parse(value.strip().toUpperCase(Locale.ROOT));
    } catch (DateTimeException e) {
      throw new TypeConversionException("'" + value + "' is not a time; write it like " + FORMS);
    }
    if (!Dates.isPlausible(instant)) {
      throw new TypeConversionException("'" + value + "' is not between 1970 and 2200");
    }
    return instant;
  }

  private Instant parse(String text) {
    if (text.equals("NOW")) {
      return clock.instant();
    } else if (text.matches("\\d{12,13}")) {
      return Instant.ofEpochMilli(Long.parseLong(text));
    } else if (text.matches("\\d{9,10}(\\.\\d{1,9})?")) {
      return Instant.ofEpochMilli(Math.round(Double.parseDouble(text) * 1e3));
    } else if (text.matches("\\d?\\d:.*")) {
      ZonedDateTime now = ZonedDateTime.now(clock);
      ZonedDateTime today = now.with(LocalTime.parse(text.charAt(1) == ':' ? "0" + text : text));
      return (today.isAfter(now) ? today.minusDays(1) : today).toInstant();
    } else if (text.matches("\\d{4}-.*")) {
      return Dates.parse(text, clock.getZone());
    }
    // A bare number could be seconds ago, a year or a time of day.
    String length = text.replaceFirst("^-", "").replaceFirst(" *AGO$", "").toLowerCase(Locale.ROOT);
    OptionalLong ago = length.matches(".*[a-z]") ? Durations.parse(length) : OptionalLong.empty();
    return clock.instant().minusMillis(ago.orElseThrow(() -> new DateTimeException(text)));
  }
}
