package dev.stoker.lab.trace;

import java.text.Normalizer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The cells of one column, packed. They are kept as text until the whole file is read, because a
 * late row may be what tells how to read {@code 1,234} or {@code 01/02/2024} in an early one.
 */
final class Column {
  private static final int LONGEST_CELL = 64;

  final String name;
  final int position;
  final @Nullable Unit unit;

  private final StringBuilder text = new StringBuilder();
  private int[] ends = new int[1024];
  private int size;

  Column(String name, int position, @Nullable Unit unit) {
    this.name = name;
    this.position = position;
    this.unit = unit;
  }

  void add(String cell) {
    String clean = clean(cell);
    if (clean.length() > LONGEST_CELL) {
      clean = clean.substring(0, LONGEST_CELL) + "...";
    }
    if (size == ends.length) {
      ends = Arrays.copyOf(ends, 2 * size);
    }
    ends[size++] = text.append(clean).length();
  }

  int size() {
    return size;
  }

  String cell(int row) {
    return text.substring(row == 0 ? 0 : ends[row - 1], ends[row]);
  }

  /** What is wrong with a cell, in words that follow the line number. */
  String describe(int row, String problem) {
    String cell = cell(row);
    return name + " is " + (cell.isEmpty() ? "empty" : TraceException.quote(cell)) + "; " + problem;
  }

  /** Full-width digits, no-break spaces and the like become their plain forms. */
  static String clean(String cell) {
    for (int i = 0; i < cell.length(); i++) {
      if (cell.charAt(i) > '~') {
        return Normalizer.normalize(cell, Normalizer.Form.NFKC)
            .replace('\u2212', '-')
            .replaceAll("\\p{Cf}", "")
            .strip();
      }
    }
    return cell.strip();
  }
}
