package dev.stoker.cli.insight;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.ZoneOffset;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import picocli.CommandLine.TypeConversionException;

class TimePropertiesTest {
  private final TimeConverter converter = new TimeConverter();

  @Property(tries = 300, seed = "1")
  void anyMomentReadsBackAtAnyOffset(
      @ForAll @LongRange(min = 100_000_000_000L, max = 7_000_000_000_000L) long millis,
      @ForAll @IntRange(min = -48, max = 56) int quarterHours) {
    Instant moment = Instant.ofEpochMilli(millis);
    var offset = ZoneOffset.ofTotalSeconds(quarterHours * 900);

    assertThat(converter.convert(moment.atOffset(offset).toString())).isEqualTo(moment);
    assertThat(converter.convert(Long.toString(millis))).isEqualTo(moment);
  }

  @Property(tries = 2_000, seed = "1")
  void anyTextIsATimeInRangeOrIsQuotedInItsRefusal(@ForAll("texts") String text) {
    try {
      assertThat(converter.convert(text)).isAfterOrEqualTo(Instant.EPOCH);
    } catch (TypeConversionException e) {
      assertThat(e.getMessage()).startsWith("'" + text + "' is not");
    }
  }

  @Provide
  Arbitrary<String> texts() {
    return Arbitraries.of(
            "2025-03-03",
            "14",
            "9",
            "99999999999",
            ":",
            "-",
            "+",
            ".",
            "T",
            "Z",
            " ",
            "d",
            "m",
            "ago",
            "now",
            "é")
        .list()
        .ofMaxSize(6)
        .map(parts -> String.join("", parts));
  }
}
