package dev.stoker.lab.trace;

import dev.stoker.appfile.TextFiles;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** Finds a delimited file's header and separator, and collects the rows below. */
final class CsvRows {
  private static final int MOST_LINES_ABOVE_HEADER = 100;
  private static final Pattern TOTAL = Pattern.compile("(?i)((grand |sub)?totals?|sum|average):?");
  private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');

  /** A line split by one separator, as a possible header. */
  private record Candidate(int line, char separator, List<String> names, int roles) {
    boolean beats(@Nullable Candidate other) {
      return other == null
          || roles > other.roles
          || (roles == other.roles && names.size() > other.names.size());
    }
  }

  private CsvRows() {}

  /** Reads from the file's first character; the head is a copy of how it begins. */
  static Table read(String file, String head, BufferedReader in, TraceFormat format)
      throws IOException {
    List<String> top = head.lines().limit(MOST_LINES_ABOVE_HEADER).toList();
    Candidate header = findHeader(file, top, format);
    var columns = new Header(header.names, format).columns(file, header.line);
    var table = new Table(file, columns, header.separator == ';');
    long above =
        top.subList(0, header.line - 1).stream()
            .filter(line -> !Header.key(line).isEmpty())
            .count();
    if (above > 0) {
      table.notes.add("the header is line " + header.line + "; the lines above it are not read");
    }
    for (int line = 0; line < header.line; line++) {
      in.readLine();
    }
    collect(table, header, new RowLimit(in));
    return table;
  }

  /** The line that names most roles, so that a title such as "Time" does not pass for a header. */
  private static Candidate findHeader(String file, List<String> top, TraceFormat format) {
    Candidate best = null;
    for (int i = 0; i < top.size(); i++) {
      for (char separator : SEPARATORS) {
        List<String> names = split(top.get(i), separator);
        var candidate =
            new Candidate(i + 1, separator, names, new Header(names, format).rolesFilled());
        if (!isBlank(names) && candidate.beats(best)) {
          best = candidate;
        }
      }
    }
    if (best == null) {
      throw new TraceException(file, "it has no header; a trace begins like arrival_s,duration_s");
    }
    return best;
  }

  private static void collect(Table table, Candidate header, RowLimit in) {
    long line = header.line + 1L;
    long remarks = 0;
    long firstRemark = 0;
    try (CSVParser parser = dialect(header.separator).parse(in)) {
      for (Iterator<CSVRecord> records = parser.iterator(); records.hasNext(); ) {
        List<String> cells = List.of(records.next().values());
        in.rowEnded();
        if (isComment(cells) || isTotal(table, cells) || cells.equals(header.names)) {
          firstRemark = remarks++ == 0 ? line : firstRemark;
        } else if (!isBlank(cells)) {
          requireWithinHeader(table, header, cells, line);
          table.addRow(
              line, column -> column.position < cells.size() ? cells.get(column.position) : "");
        }
        line = header.line + parser.getCurrentLineNumber() + 1;
      }
    } catch (UncheckedIOException e) {
      throw unreadable(table, line, e.getCause());
    } catch (IOException e) {
      throw unreadable(table, line, e);
    }
    if (remarks > 0) {
      table.notes.add(
          "comments, totals or repeated headers passed over: "
              + remarks
              + ", the first on line "
              + firstRemark);
    }
  }

  private static void requireWithinHeader(
      Table table, Candidate header, List<String> cells, long line) {
    int width = header.names.size();
    if (cells.size() > width && !isBlank(cells.subList(width, cells.size()))) {
      throw new TraceException(
          table.file,
          line,
          "this row has %s fields but the header has %s; put quotes round any value that holds the separator"
              .formatted(cells.size(), width));
    }
  }

  private static TraceException unreadable(Table table, long line, @Nullable IOException cause) {
    String problem =
        cause == null || cause instanceof CSVException
            ? "a quote in this row is never closed, or has text after it"
            : TextFiles.cause(cause);
    return new TraceException(table.file, line, problem);
  }

  private static List<String> split(String line, char separator) {
    try (CSVParser parser = CSVParser.parse(line, dialect(separator))) {
      return parser.stream().findFirst().map(record -> List.of(record.values())).orElse(List.of());
    } catch (IOException | UncheckedIOException notThisSeparator) {
      return List.of();
    }
  }

  private static CSVFormat dialect(char separator) {
    return CSVFormat.RFC4180
        .builder()
        .setDelimiter(separator)
        .setIgnoreSurroundingSpaces(true)
        .get();
  }

  /**
   * A cell such as {@code #N/A} is a spreadsheet's error, so a comment needs a space or no text.
   */
  private static boolean isComment(List<String> cells) {
    return !cells.isEmpty() && (cells.get(0).startsWith("# ") || cells.equals(List.of("#")));
  }

  /** A request of an app that is named "total" would have all its cells, and a time for a time. */
  private static boolean isTotal(Table table, List<String> cells) {
    return !cells.isEmpty()
        && TOTAL.matcher(cells.get(0)).matches()
        && (cells.contains("") || table.columns.values().stream().anyMatch(c -> c.position == 0));
  }

  private static boolean isBlank(List<String> cells) {
    for (String cell : cells) {
      if (!cell.isEmpty() && !Column.clean(cell).replace("\u001a", "").isEmpty()) {
        return false;
      }
    }
    return true;
  }
}
