package dev.stoker.cli.common;

import dev.stoker.appfile.Durations;
import java.time.Duration;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a duration as app files write one. A bare number is seconds. */
public final class DurationConverter implements ITypeConverter<Duration> {
  @Override
  public Duration convert(String value) {
    return Duration.ofMillis(
        Durations.parse(value)
            .orElseThrow(
                () ->
                    new TypeConversionException(
                        "'"
                            + value
                            + "' is not a duration of up to 100 years; write it like 500ms, 30s, 5m, 1h30m or 7d")));
  }
}
