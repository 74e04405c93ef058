package dev.stoker.lab.bench;

import dev.stoker.appfile.TextFiles;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Reads the benchmark's rows from a CSV file. */
public final class Yardstick {
  public static final String FILE_NAME = "yardstick.csv";

  private static final int MOST_CHARS = 1 << 20;
  private static final Pattern DELIMITER = Pattern.compile("(?i)(?:trace|slots)\"? *([,;\\t])");

  /** With three digits after it, a comma might as well group thousands. */
  private static final Pattern DECIMAL_COMMA = Pattern.compile("^(\\d+),(\\d{1,2})$");

  private static final String BEST = "best_runner_seconds";

  private final Path file;
  private final List<String> header;
  private final long line;
  private final CSVRecord row;

  private Yardstick(Path file, List<String> header, long line, CSVRecord row) {
    this.file = file;
    this.header = header;
    this.line = line;
    this.row = row;
  }

  /**
   * The file's rows, in order.
   *
   * @throws IllegalArgumentException naming the line, if the file cannot be read or a value is
   *     wrong
   */
  public static List<Case> read(Path file) {
    List<Case> cases = new ArrayList<>();
    try {
      String text =
          TextFiles.read(file, MOST_CHARS, "it is over " + MOST_CHARS + " characters long");
      CSVFormat format =
          CSVFormat.DEFAULT
              .builder()
              .setDelimiter(delimiter(text))
              .setIgnoreSurroundingSpaces(true)
              .setTrim(true)
              .get();
      try (CSVParser parser = format.parse(new StringReader(text))) {
        List<String> header = List.of();
        for (CSVRecord row : parser) {
          if (row.stream().allMatch(String::isEmpty)) {
            continue;
          }
          // Rows above the header are titles.
          if (!header.contains("trace")) {
            header = row.stream().map(name -> name.toLowerCase(Locale.ROOT)).toList();
          } else {
            cases.add(new Yardstick(file, header, parser.getCurrentLineNumber(), row).toCase());
          }
        }
      }
    } catch (IOException e) {
      throw new IllegalArgumentException(file + ": " + TextFiles.cause(e), e);
    } catch (UncheckedIOException e) {
      throw new IllegalArgumentException(
          file + ": a quoted value is not closed, or has text after it", e);
    }
    if (cases.isEmpty()) {
      throw new IllegalArgumentException(
          file + " has no rows under a header with the column trace");
    }
    return cases;
  }

  /** The one in the header, since a title above it may hold any. */
  private static char delimiter(String text) {
    Matcher header = DELIMITER.matcher(text);
    return header.find() ? header.group(1).charAt(0) : ',';
  }

  private Case toCase() {
    String trace = cell("trace");
    if (trace.isEmpty()) {
      throw error("the trace has no name");
    }
    double slots = number("slots", 1, 100_000);
    if (slots != Math.rint(slots)) {
      throw error("slots is " + slots + "; it must be a whole number");
    }
    boolean hasBest = header.contains(BEST) && !cell(BEST).isEmpty();
    return new Case(
        trace,
        (int) slots,
        Math.round(number("cold_start_s", 0, PolicyBenchmark.LONGEST_COLD_START_SECONDS) * 1000),
        Math.round(number("max_wait_s", 0, 86_400) * 1000),
        number("percentile", 1, 99.999),
        hasBest ? Double.valueOf(number(BEST, 1, 1e15)) : null);
  }

  private double number(String column, double least, double most) {
    String written = cell(column);
    double value;
    try {
      value =
          written.length() > 40
              ? Double.NaN
              : new BigDecimal(DECIMAL_COMMA.matcher(written).replaceFirst("$1.$2")).doubleValue();
    } catch (NumberFormatException e) {
      value = Double.NaN;
    }
    if (!(value >= least && value <= most)) {
      throw error(
          "%s is '%.40s'; it must be a number from %s to %s"
              .formatted(column, written, plain(least), plain(most)));
    }
    return value;
  }

  private String cell(String column) {
    int place = header.indexOf(column);
    if (place < 0) {
      throw new IllegalArgumentException(file + " has no column " + column);
    }
    return place < row.size() ? row.get(place) : "";
  }

  private IllegalArgumentException error(String problem) {
    return new IllegalArgumentException(file + ":" + line + ": " + problem);
  }

  private static String plain(double number) {
    return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
  }
}
