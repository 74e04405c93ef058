package dev.stoker.lab.trace;

import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the user says about a trace. Whatever is null is worked out from the file.
 *
 * @param columns columns named for their roles
 * @param timeUnit unit of arrivals and ends that are numbers
 * @param zone zone of dates that have no offset
 * @param durationMillis one duration for all requests, in place of the file's
 * @param skipInvalid whether rows with an unreadable value are counted and left out
 */
public record TraceFormat(
    Map<Role, String> columns,
    @Nullable Unit timeUnit,
    @Nullable Unit durationUnit,
    @Nullable DecimalMark decimalMark,
    @Nullable DateOrder dateOrder,
    ZoneId zone,
    double millisPerInputToken,
    double millisPerOutputToken,
    @Nullable Long durationMillis,
    boolean skipInvalid) {

  public static final TraceFormat DETECTED =
      new TraceFormat(Map.of(), null, null, null, null, ZoneOffset.UTC, 0.2, 30, null, false);

  /** What separates a number's fraction. */
  public enum DecimalMark {
    POINT,
    COMMA
  }

  /** How to read {@code 01/02/2024}. */
  public enum DateOrder {
    DMY,
    MDY
  }
}
