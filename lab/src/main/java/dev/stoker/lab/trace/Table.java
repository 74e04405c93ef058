package dev.stoker.lab.trace;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The columns that matter, as text, with the line on which each row began. */
final class Table {
  static final int MOST_ROWS = 10_000_000;

  final String file;
  final Map<Role, Column> columns;
  final List<String> notes = new ArrayList<>();

  /** Semicolons are what spreadsheets use where the comma is the decimal mark. */
  final boolean semicolons;

  private long[] lines = new long[1024];
  private int rows;

  Table(String file, Map<Role, Column> columns, boolean semicolons) {
    this.file = file;
    this.columns = columns;
    this.semicolons = semicolons;
  }

  void addRow(long line, Function<Column, String> cellOf) {
    if (rows == MOST_ROWS) {
      throw new TraceException(
          file, line, "a trace may have at most " + MOST_ROWS + " rows; split it");
    }
    if (rows == lines.length) {
      lines = Arrays.copyOf(lines, 2 * rows);
    }
    lines[rows++] = line;
    for (Column column : columns.values()) {
      column.add(cellOf.apply(column));
    }
  }

  int rows() {
    return rows;
  }

  long lineOf(int row) {
    return lines[row];
  }

  TraceException error(Column column, int row, String problem) {
    return new TraceException(file, lines[row], column.describe(row, problem));
  }
}
