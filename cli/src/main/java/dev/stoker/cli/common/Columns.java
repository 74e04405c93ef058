package dev.stoker.cli.common;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Rows of text, lined up in columns for a terminal. */
public final class Columns {
  /** A longer cell pushes only its own row along. */
  private static final int WIDEST = 48;

  private final List<List<String>> rows = new ArrayList<>();

  public Columns row(Object... cells) {
    rows.add(Arrays.stream(cells).map(cell -> Terminal.safe(String.valueOf(cell))).toList());
    return this;
  }

  public List<List<String>> rows() {
    return List.copyOf(rows);
  }

  @Override
  public String toString() {
    int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
    for (List<String> row : rows) {
      for (int i = 0; i < row.size() - 1; i++) {
        int width = row.get(i).length();
        widths[i] = width > WIDEST ? widths[i] : Math.max(widths[i], width);
      }
    }
    var text = new StringBuilder();
    for (List<String> row : rows) {
      var line = new StringBuilder();
      for (int i = 0; i < row.size(); i++) {
        line.append(row.get(i))
            .append(" ".repeat(Math.max(0, widths[i] - row.get(i).length()) + 2));
      }
      text.append(line.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }
}
