package dev.stoker.lab.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.appfile.Durations;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Turns a table's rows into requests, and says how it understood them. */
final class Requests {
  private static final double DAY_MILLIS = 8.64e7;
  private static final double LONGEST_REQUEST_MILLIS = 365 * DAY_MILLIS;
  private static final double LONGEST_TRACE_MILLIS = 3653 * DAY_MILLIS;

  /** A value for each row, and where it comes from in words. */
  private record Source(IntToDoubleFunction value, String words) {}

  private final Table table;
  private final TraceFormat format;
  private int emptyCounts;

  Requests(Table table, TraceFormat format) {
    this.table = table;
    this.format = format;
  }

  Trace toTrace() {
    Source start = moments(Role.ARRIVAL);
    Source duration = durations(start);
    Source arrival = start != null ? start : endLessDuration(duration);
    table.notes.add(0, "arrivals are " + arrival.words + "; durations are " + duration.words);

    IntToDoubleFunction generated = tokensOrNone();

    double[] arrivals = new double[table.rows()];
    long[] durations = new long[table.rows()];
    long[] tokens = new long[table.rows()];
    int[] rows = new int[table.rows()];
    int count = 0;
    TraceException firstSkipped = null;
    for (int row = 0; row < table.rows(); row++) {
      try {
        arrivals[count] = arrival.value.applyAsDouble(row);
        durations[count] = Math.round(duration.value.applyAsDouble(row));
        tokens[count] = (long) generated.applyAsDouble(row);
        rows[count++] = row;
      } catch (TraceException invalid) {
        if (!format.skipInvalid()) {
          throw invalid;
        }
        firstSkipped = firstSkipped == null ? invalid : firstSkipped;
      }
    }
    if (count == 0) {
      throw firstSkipped != null
          ? firstSkipped
          : new TraceException(table.file, "it has a header but no requests");
    }
    if (firstSkipped != null) {
      table.notes.add(
          "invalid rows left out: "
              + (table.rows() - count)
              + "; the first is "
              + firstSkipped.getMessage());
    }
    if (emptyCounts > 0) {
      table.notes.add("rows without a count of output tokens, taken as 0: " + emptyCounts);
    }
    return build(Arrays.copyOf(arrivals, count), durations, tokens, rows);
  }

  /**
   * Dates count from the first arrival. Plain numbers keep their own 0, unless one is before it.
   */
  private Trace build(double[] arrivals, long[] durations, long[] tokens, int[] rows) {
    double first = Arrays.stream(arrivals).min().orElseThrow();
    boolean dated = first >= Moments.EPOCH_FROM_MILLIS;
    long zero = dated || first < 0 ? Math.round(first) : 0;
    if (zero < 0) {
      table.notes.add(
          "the first request arrives before 0, so all are moved "
              + Durations.format(-zero)
              + " later");
    }
    Trace.Builder trace = Trace.builder();
    if (dated) {
      trace.startsAt(Instant.ofEpochMilli(zero));
    }
    for (int i = 0; i < arrivals.length; i++) {
      if (arrivals[i] - zero > LONGEST_TRACE_MILLIS) {
        throw new TraceException(
            table.file,
            table.lineOf(rows[i]),
            "this request comes over 10 years after the trace begins; check the earliest row, or give --time-unit");
      }
      trace.add(Math.round(arrivals[i]) - zero, durations[i], tokens[i]);
    }
    return trace.build();
  }

  private @Nullable Source moments(Role role) {
    Column column = table.columns.get(role);
    if (column == null) {
      return null;
    }
    Moments moments = Moments.of(table, column, format);
    return new Source(
        row -> cell(column, row, moments::millis), column.name + " (" + moments.reading() + ")");
  }

  private Source endLessDuration(Source duration) {
    Source end = requireNonNull(moments(Role.END));
    return new Source(
        row -> end.value.applyAsDouble(row) - duration.value.applyAsDouble(row),
        end.words + " less the duration");
  }

  private Source durations(@Nullable Source start) {
    Long fixed = format.durationMillis();
    if (fixed != null) {
      return new Source(row -> fixed, "all " + Durations.format(fixed));
    }
    Column given = table.columns.get(Role.DURATION);
    if (given != null) {
      Numbers numbers = Numbers.forTimes(table, given, format);
      Unit unit = requireNonNullElse(format.durationUnit(), requireNonNullElse(given.unit, Unit.S));
      return new Source(
          row ->
              cell(
                  given,
                  row,
                  cell -> span(numbers.millis(cell, unit), "it must be from 0 to 365 days")),
          given.name + " (" + unit.plural() + ")");
    }
    Source end = moments(Role.END);
    if (start != null && end != null) {
      Column column = requireNonNull(table.columns.get(Role.END));
      return new Source(
          row -> {
            double millis = end.value.applyAsDouble(row) - start.value.applyAsDouble(row);
            return cell(
                column, row, cell -> span(millis, "it must be 0 to 365 days after the arrival"));
          },
          end.words + " less the arrival");
    }
    return modelled();
  }

  private Source modelled() {
    Column input = table.columns.get(Role.INPUT_TOKENS);
    Column output = table.columns.get(Role.OUTPUT_TOKENS);
    if (output == null) {
      throw new TraceException(
          table.file,
          "no column is named like duration_s or output_tokens; name one with --duration-column or"
              + " --output-tokens-column, or give --duration");
    }
    IntToDoubleFunction inputs = counts(input);
    IntToDoubleFunction outputs = counts(output);
    String perInput =
        input == null ? "" : plain(format.millisPerInputToken()) + " ms x " + input.name + " + ";
    return new Source(
        row ->
            format.millisPerInputToken() * inputs.applyAsDouble(row)
                + format.millisPerOutputToken() * outputs.applyAsDouble(row),
        "modelled as " + perInput + plain(format.millisPerOutputToken()) + " ms x " + output.name);
  }

  private IntToDoubleFunction tokensOrNone() {
    Column output = table.columns.get(Role.OUTPUT_TOKENS);
    IntToDoubleFunction counts = counts(output);
    return row -> {
      if (output != null && output.cell(row).isEmpty()) {
        emptyCounts++;
        return 0;
      }
      return counts.applyAsDouble(row);
    };
  }

  private IntToDoubleFunction counts(@Nullable Column column) {
    if (column == null) {
      return row -> 0;
    }
    Numbers numbers = Numbers.forCounts(table, column, format);
    return row -> cell(column, row, numbers::count);
  }

  private double cell(Column column, int row, ToDoubleFunction<String> parser) {
    try {
      return parser.applyAsDouble(column.cell(row));
    } catch (BadCell bad) {
      String cure = format.skipInvalid() ? "" : " (--skip-invalid leaves such rows out)";
      throw table.error(column, row, bad.getMessage() + cure);
    }
  }

  private static double span(double millis, String problem) {
    if (millis < 0 || millis > LONGEST_REQUEST_MILLIS) {
      throw new BadCell(problem);
    }
    return millis;
  }

  private static String plain(double number) {
    return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
  }
}
