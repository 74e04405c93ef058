package dev.stoker.lab.trace;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

class TracePropertiesTest {
  record Row(long arrival, long duration) {}

  /** One way to save a table. */
  record Style(
      String separator,
      String lineEnd,
      String charset,
      boolean quoted,
      boolean upperCase,
      boolean titled) {
    String line(String first, String second) {
      String quote = quoted ? "\"" : "";
      return quote + first + quote + separator + quote + second + quote + lineEnd;
    }

    String seconds(long millis) {
      return BigDecimal.valueOf(millis, 3)
          .toPlainString()
          .replace('.', separator.equals(";") ? ',' : '.');
    }
  }

  @Property(tries = 300)
  void csvReadsTheSameHoweverItIsSaved(
      @ForAll("rows") List<Row> rows, @ForAll("styles") Style style) {
    String header = style.line("arrival_s", "duration_s");
    var text = new StringBuilder("\uFEFF");
    text.append(style.titled ? "Requests, by time" + style.lineEnd + style.lineEnd : "");
    text.append(style.upperCase ? header.toUpperCase(Locale.ROOT) : header);
    rows.forEach(
        row -> text.append(style.line(style.seconds(row.arrival), style.seconds(row.duration))));

    Traces.Read read =
        Traces.read(text.toString().getBytes(Charset.forName(style.charset)), TraceFormat.DETECTED);

    assertThat(read.requests()).isEqualTo(expected(rows, 0));
  }

  @Property(tries = 200)
  void jsonLinesWithDatesReadTheSameAtAnyOffset(
      @ForAll("rows") List<Row> rows, @ForAll @IntRange(min = -24, max = 28) int halfHours) {
    var text = new StringBuilder();
    for (Row row : rows) {
      var time =
          Instant.ofEpochMilli(1_700_000_000_000L + row.arrival)
              .atOffset(ZoneOffset.ofTotalSeconds(halfHours * 1800));
      text.append("{\"created_at\":\"")
          .append(time)
          .append("\",\"duration_ms\":")
          .append(row.duration)
          .append("}\n");
    }
    long first = rows.stream().mapToLong(Row::arrival).min().orElseThrow();

    assertThat(Traces.read(text.toString()).requests()).isEqualTo(expected(rows, first));
  }

  @Property(tries = 2000)
  void anyTextIsReadOrRefusedInOneLine(@ForAll("damaged") String text) {
    readOrRefused(() -> Traces.read(text));
  }

  @Property(tries = 300)
  void anyBytesAreReadOrRefusedInOneLine(@ForAll byte[] noise) {
    readOrRefused(() -> Traces.read(noise, TraceFormat.DETECTED));
  }

  private static void readOrRefused(Supplier<Traces.Read> read) {
    try {
      assertThat(read.get().trace().size()).isPositive();
    } catch (TraceException refused) {
      assertThat(refused.getMessage()).hasLineCount(1).hasSizeLessThan(1000);
    }
  }

  private static List<String> expected(List<Row> rows, long zero) {
    List<Row> sorted = new ArrayList<>(rows);
    sorted.sort(Comparator.comparingLong(Row::arrival));
    return sorted.stream().map(row -> (row.arrival - zero) + "+" + row.duration).toList();
  }

  @Provide
  Arbitrary<List<Row>> rows() {
    return Combinators.combine(
            Arbitraries.longs().between(0, 3_000_000_000L),
            Arbitraries.longs().between(0, 9_000_000))
        .as(Row::new)
        .list()
        .ofMinSize(1)
        .ofMaxSize(12);
  }

  @Provide
  Arbitrary<Style> styles() {
    Arbitrary<Boolean> either = Arbitraries.of(true, false);
    return Combinators.combine(
            Arbitraries.of(",", ";", "\t", "|"),
            Arbitraries.of("\n", "\r\n", "\r", "\n\n"),
            Arbitraries.of("UTF-8", "UTF-16LE", "UTF-16BE"),
            either,
            either,
            either)
        .as(Style::new);
  }

  @Provide
  Arbitrary<String> damaged() {
    Arbitrary<String> starts =
        Arbitraries.of(
            "",
            "time,duration\n",
            "time,duration\n1,",
            "end;duration\n",
            "time,tokens\n1,",
            "time,duration\n2024-01-",
            "{\"time\":1,\"duration\":",
            "[{\"time\":");
    Arbitrary<String> pieces =
        Arbitraries.of(
            "0",
            "1",
            "13",
            "999",
            "99999999999999999999",
            "e999",
            ".",
            ",",
            ",1",
            ";",
            "-",
            "+",
            "/",
            ":",
            " ",
            "\n",
            "\"",
            "}",
            "]",
            "{",
            "ms",
            "Z",
            " 10:00",
            "1 May ",
            "null",
            "\u0663",
            "\u0000");
    return Combinators.combine(starts, pieces.list().ofMaxSize(8))
        .as((start, rest) -> start + String.join("", rest));
  }
}
