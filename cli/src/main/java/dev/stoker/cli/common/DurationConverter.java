package dev.stoker.cli.common;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads {@code 250ms}, {@code 1.5s}, {@code 1h30m} or {@code 7d}. A bare number is seconds. */
public final class DurationConverter implements ITypeConverter<Duration> {
  private static final String NUMBER = "\\d{1,9}(?:\\.\\d{1,9})?";
  private static final Pattern PART = Pattern.compile("(" + NUMBER + ") ?(ms|s|m|h|d) ?");
  private static final Map<String, Long> UNIT_MILLIS =
      Map.of("ms", 1L, "s", 1_000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);
  private static final Duration LONGEST = Duration.ofDays(36_500);

  @Override
  public Duration convert(String value) {
    String text = value.strip().toLowerCase(Locale.ROOT);
    if (text.matches(NUMBER)) {
      text += "s";
    }
    Duration total = Duration.ZERO;
    Matcher part = PART.matcher(text);
    int position = 0;
    do {
      if (!part.region(position, text.length()).lookingAt()) {
        throw new TypeConversionException(
            "'" + value + "' is not a duration; write it like 500ms, 30s, 5m, 1h30m or 7d");
      }
      var unit = BigDecimal.valueOf(Objects.requireNonNull(UNIT_MILLIS.get(part.group(2))));
      total = total.plusMillis(new BigDecimal(part.group(1)).multiply(unit).longValue());
      if (total.compareTo(LONGEST) > 0) {
        throw new TypeConversionException("'" + value + "' is longer than 100 years");
      }
      position = part.end();
    } while (position < text.length());
    return total;
  }
}
