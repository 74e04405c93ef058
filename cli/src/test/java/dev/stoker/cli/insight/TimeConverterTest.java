package dev.stoker.cli.insight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;

class TimeConverterTest {
  private final TimeConverter converter =
      new TimeConverter(
          Clock.fixed(Instant.parse("2025-03-03T12:00:00Z"), ZoneId.of("Europe/Berlin")));

  @ParameterizedTest
  @CsvSource({
    "now, 2025-03-03T12:00:00Z",
    "15m, 2025-03-03T11:45:00Z",
    "-1h30m, 2025-03-03T10:30:00Z",
    "2d ago, 2025-03-01T12:00:00Z",
    "9:05, 2025-03-03T08:05:00Z",
    "12:59:59.250, 2025-03-03T11:59:59.250Z",
    "14:02:11, 2025-03-02T13:02:11Z",
    "2025-03-01, 2025-02-28T23:00:00Z",
    "2025-03-01 14:02, 2025-03-01T13:02:00Z",
    "2025-03-01t14:02:11z, 2025-03-01T14:02:11Z",
    "2025-03-01 14:02:11 -05:00, 2025-03-01T19:02:11Z",
    "1741003200, 2025-03-03T12:00:00Z",
    "1741003200.5, 2025-03-03T12:00:00.500Z",
    "1741003200123, 2025-03-03T12:00:00.123Z"
  })
  void readsWhatPeopleAndStokerWrite(String text, Instant expected) {
    assertThat(converter.convert(text)).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "300",
        "2025",
        "20250303",
        "yesterday",
        "25:00",
        "2025-02-30",
        "03/03/2025",
        "9999-01-01",
        "30000d"
      })
  void refusesWhatIsAmbiguousOrImpossible(String text) {
    assertThatThrownBy(() -> converter.convert(text))
        .isInstanceOf(TypeConversionException.class)
        .hasMessageStartingWith("'" + text + "' is not");
  }
}
