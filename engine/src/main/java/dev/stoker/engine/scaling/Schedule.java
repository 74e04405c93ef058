package dev.stoker.engine.scaling;

import dev.stoker.avro.PeakHours;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;

/**
 * What a schedule asks for at one moment, and until when that holds. Hours are local wall-clock
 * times, so they follow daylight saving.
 */
record Schedule(int minRunners, long until, long leadMillis) {
  static final Schedule UNKNOWN = new Schedule(0, Long.MIN_VALUE, 0);

  private static final int DAY_MINUTES = 24 * 60;

  /**
   * Each period begins {@code leadMillis} early, at most a day, so its runners are ready in time.
   */
  static Schedule at(long now, List<PeakHours> schedule, long leadMillis) {
    int minRunners = 0;
    long until = Long.MAX_VALUE;
    for (PeakHours hours : schedule) {
      ZoneId zone = ZoneId.of(hours.getTimeZone());
      LocalDate today = Instant.ofEpochMilli(now).atZone(zone).toLocalDate();
      int toMinute =
          hours.getToMinute() + (hours.getToMinute() > hours.getFromMinute() ? 0 : DAY_MINUTES);
      // Yesterday's period may still run, and the next may be more than a week off once today's
      // began.
      for (int offset = -1; offset <= 9; offset++) {
        LocalDate day = today.plusDays(offset);
        long from = instant(day, hours.getFromMinute(), zone) - leadMillis;
        long to = instant(day, toMinute, zone);
        if (now < to && hours.getDays().contains(day.getDayOfWeek().getValue())) {
          minRunners = Math.max(minRunners, now >= from ? hours.getMinRunners() : 0);
          until = Math.min(until, now >= from ? to : from);
        }
      }
    }
    return new Schedule(minRunners, until, leadMillis);
  }

  private static long instant(LocalDate day, int minute, ZoneId zone) {
    return day.atStartOfDay().plusMinutes(minute).atZone(zone).toInstant().toEpochMilli();
  }
}
