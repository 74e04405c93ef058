package dev.stoker.lab.trace;

import static dev.stoker.lab.trace.Traces.read;
import static dev.stoker.lab.trace.Traces.refusal;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.lab.trace.TraceFormat.DateOrder;
import dev.stoker.lab.trace.TraceFormat.DecimalMark;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TraceReaderTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "arrival_s,duration_s\n0,1.5\n1200.25,2\n",
        "arrival_s,duration_s\r1200.25,2\r0,1.5",
        "Export of May\n\nArrival (s);Duration [s];\n0;1,5;\n;;\n1.200,25;2;\n",
        "sep=;\nARRIVAL S;DURATION S\n0;1.5\n1200.25;2",
        "\"Duration\"\t\"note\"\t\"Arrival\"\n\"1.5\"\t\"two\nlines\"\t\"0\"\n\"2\"\t\t\"1,200.25\"",
        "arrivalMs, durationMs\n0, \"1500\"\n1 200 250, 2e3",
        "arrival,duration\n0:00:00,1500 ms\n0:20:00.25,2s",
        "arrival_s,duration_s\n\uff10,\uff11.\uff15\n1200.25\u00a0,2",
        "app,end_timestamp,duration\na,1.5,1.5\nb,1202.25,2",
        "start,end\n0,1.5\n1200.25,1202.25",
        "timestamp,exec_time_seconds\n1700000000,1.5\n1700001200.25,2",
        "timestamp,duration\n1700000000000,1.5\n1700001200250,2",
        "timestamp,duration\n1700000000000000000,1.5\n1700001200250000000,2",
        "TIMESTAMP,duration\n2023-11-16 23:59:00.5000000,1.5\n2023-11-17 00:19:00.7500000,2",
        "time,duration\n2024-03-31T01:50:00+01:00,1.5\n2024-03-31T03:10:00.25+0200,2",
        "time,duration\n12/11/2024 23:50,1.5\n13/11/2024 0:10:00.25,2",
        "time,duration\n11/12/2024 11:50 PM,1.5\n11/13/2024 12:10:00.25 AM,2",
        "time;duration\n01.02.2024 10:00:00;1,5\n01.02.2024 10:20:00,25;2",
        "time,duration\n1 Feb 2024 10:00,1.5\n\"February 1, 2024 10:20:00.25\",2",
        "{\"arrival_s\":0,\"duration_s\":1.5}\n\n{\"duration_s\":\"2\",\"x\":[{}],\"arrival_s\":1200.25}\n",
        "[\n {\"Arrival\": 0, \"latency_ms\": 1500},\n {\"Arrival\": 1200.25, \"latency_ms\": 2000},\n]"
      })
  void sameRequestsHoweverTheyAreWritten(String text) {
    assertThat(read(text).requests()).containsExactly("0+1500", "1200250+2000");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          arrival_s,duration_s/0,1//2,n.a. | 4: duration_s is "n.a."; it must be a number
          arrival_s,duration_s/0,1/2 | 3: duration_s is empty; it must be a number
          arrival_s,duration_s/0,NaN | 2: duration_s is "NaN"; it must be a number
          arrival_s,duration_s/#N-A,1 | 2: arrival_s is "#N-A"; it must be a number
          arrival_s,duration_s/0,1/soon,1 | 3: arrival_s is "soon"; it must be a number
          arrival_s,duration_s/0,-1 | 2: duration_s is "-1"; it must be from 0 to 365 days
          arrival_s,duration_s/-5,1 | 2: arrival_s is "-5"; it must not be negative
          arrival_s,duration_s/0,1,5 | 2: this row has 3 fields but the header has 2
          arrival_s,duration_s/0,1/1,"2/3,4 | 3: a quote in this row is never closed
          arrival_s,duration_s/0,"1,234" | 2: duration_s is "1,234"; its mark could be decimal or for thousands
          arrival_s;duration_s/0;1.234 | 2: duration_s is "1.234"; its mark could be decimal or for thousands
          arrival_s;duration_s/0;1,5/1;2.5 | 3: duration_s is "2.5"; other rows use a decimal comma
          arrival_s,duration_s/1700000000000,1 | 2: arrival_s is "1700000000000"; that is after the year 2200
          time,duration/0,1/1700000000,1 | 3: this request comes over 10 years after the trace begins
          time,duration/45246.76,1 | 2: time is "45246.76"; that could be seconds or a spreadsheet's date
          time,duration/01-02-2024 10:00,1 | 2: time is "01-02-2024 10:00"; day and month could be either way round
          time,duration/2024-02-30 10:00,1 | 2: time is "2024-02-30 10:00"; there is no such date or time
          time,duration/2024-02-01 10:00Z,1/2024-02-01 10:00,1 | 3: time is "2024-02-01 10:00"; only some rows state their offset
          time,timestamp,duration/0,0,1 | 1: columns "time" and "timestamp" could both be the arrival; pick one with --arrival-column
          when,took/0,1 | 1: no column is named like arrival_s or timestamp; the columns are "when", "took"
          time,tokens/0,1.5 | 2: tokens is "1.5"; it must be a whole number
          time,size/0,1 | no column is named like duration_s or output_tokens
          arrival_s,duration_s | it has a header but no requests
          {"time":0,"duration":1}/{"time":1} | 2: duration is empty
          {"time":0,"duration":1}/{"time":1,"dur | 2: not valid JSON: the file ends inside this request
          {"time":0,"duration":1}/7 | 2: each request must be an object
          """)
  void whatIsWrongOrAmbiguousIsRefusedByLine(String text, String expected) {
    assertThat(refusal(text.replace('/', '\n'))).startsWith(expected);
  }

  @Test
  void plainSecondsKeepTheirOwnZeroAndDatesBeginAtTheFirstArrival() {
    Trace dated = read("time,duration\n2024-11-15 16:57:50,1").trace();

    assertThat(read("arrival_s,duration_s\n10,5").requests()).containsExactly("10000+5000");
    assertThat(dated.startsAt()).contains(Instant.parse("2024-11-15T16:57:50Z"));
    assertThat(dated.arrivalMillis(0)).isZero();
  }

  @Test
  void durationsAreModelledFromTokensAndTheModelIsStated() {
    Traces.Read read = read("time,ContextTokens,GeneratedTokens\n0,\"4,808\",10.0");

    assertThat(read.requests()).containsExactly("0+1262");
    assertThat(read.trace().tokens(0)).isEqualTo(10);
    assertThat(read.notes())
        .containsExactly(
            "arrivals are time (seconds); durations are modelled as 0.2 ms x ContextTokens + 30 ms x GeneratedTokens");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "time,tokens\n0,4.808E+03",
        "time,tokens\n0,4808.000",
        "time;tokens\n0;4.808",
        "time;tokens\n0.5;4,808"
      })
  void tokenCountsFollowTheFilesDecimalMark(String text) {
    assertThat(read(text).trace().tokens(0)).isEqualTo(4808);
  }

  @Test
  void threeZeroDecimalsAreNotThousands() {
    assertThat(read("time,tokens\n0,190.000").trace().tokens(0)).isEqualTo(190);
  }

  @Test
  void totalsRowIsNotARequestButAnAppNamedTotalHasThem() {
    assertThat(read("app,kind,time,duration\ntotal,a,1,2\nTotal,,1,2").requests())
        .containsExactly("1000+2000");
  }

  @Test
  void optionsSettleWhatTheFileCannot() {
    var format =
        new TraceFormat(
            Map.of(Role.ARRIVAL, "When", Role.DURATION, "gpu ms"),
            null,
            null,
            DecimalMark.POINT,
            DateOrder.MDY,
            ZoneId.of("Asia/Tokyo"),
            0,
            0,
            null,
            false);

    Traces.Read read = read("when,duration,gpu_ms\n01/02/2024 09:00,9,\"1,234\"", format);

    assertThat(read.requests()).containsExactly("0+1234");
    assertThat(read.trace().startsAt()).contains(Instant.parse("2024-01-02T00:00:00Z"));
  }

  @Test
  void spreadsheetDatesAreDays() {
    var days =
        new TraceFormat(Map.of(), Unit.D, null, null, null, ZoneOffset.UTC, 0, 0, 1000L, false);

    assertThat(read("time\n45292.5", days).trace().startsAt())
        .contains(Instant.parse("2024-01-01T12:00:00Z"));
  }

  @Test
  void noLineIsPassedOverUnmentioned() {
    var skipping =
        new TraceFormat(Map.of(), null, null, null, null, ZoneOffset.UTC, 0, 0, null, true);

    Traces.Read read =
        read("Title\ntime,duration\n0,0\n# remark\n1,x\ntime,duration\n2,\n3,1\nTotal,1", skipping);

    assertThat(read.requests()).containsExactly("0+0", "3000+1000");
    assertThat(read.notes())
        .contains(
            "the header is line 2; the lines above it are not read",
            "comments, totals or repeated headers passed over: 3, the first on line 4",
            "invalid rows left out: 2; the first is 5: duration is \"x\"; it must be a number");
  }

  @Test
  void gzipIsReadAndAWorkbookIsNamed() throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (var gzip = new GZIPOutputStream(bytes)) {
      gzip.write("time,duration\n1,2".getBytes(UTF_8));
    }

    assertThat(read(bytes.toByteArray(), TraceFormat.DETECTED).requests())
        .containsExactly("1000+2000");
    assertThat(refusal("PK\u0003\u0004")).startsWith("this is a workbook");
  }

  @Test
  void rowSizeAndNestingAreLimited() {
    assertThat(refusal("time,duration\n0,\"" + "1,1\n".repeat(RowLimit.MOST_CHARACTERS / 3)))
        .isEqualTo("2: a row may have at most 4194304 characters");
    assertThat(refusal("x".repeat(100_000))).startsWith("the header must end within");
    assertThat(refusal("{\"a\":" + "[".repeat(100_000))).contains("nested more than 64 deep");
  }

  @Test
  void sliceMovesTimeZero() {
    Trace trace = Trace.builder().startsAt(Instant.EPOCH).add(30, 3).add(10, 1).add(20, 2).build();

    Trace middle = trace.slice(15, 30);

    assertThat(new Traces.Read(middle, List.of()).requests()).containsExactly("5+2");
    assertThat(middle.startsAt()).contains(Instant.ofEpochMilli(15));
  }
}
