package dev.stoker.lab.trace;

import dev.stoker.lab.trace.TraceFormat.DecimalMark;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads numbers as spreadsheets write them, with either decimal mark and grouped digits. */
final class Numbers {
  private static final int MOST_COUNTED = 1_000_000_000;
  private static final Pattern WITH_POINT = form(",", "\\.");
  private static final Pattern WITH_COMMA = form("\\.", ",");
  private static final Pattern WITH_UNIT = Pattern.compile("(.*\\d) ?(\\p{L}+)");
  private static final Pattern CLOCK =
      Pattern.compile("(\\d{1,5}):([0-5]\\d):([0-5]\\d(?:[.,]\\d+)?)");

  private final DecimalMark mark;

  private Numbers(DecimalMark mark) {
    this.mark = mark;
  }

  /** For times, where {@code 1,234} may well have a fraction: if nothing tells, the user must. */
  static Numbers forTimes(Table table, Column column, TraceFormat format) {
    DecimalMark mark = markOf(table, column, format);
    if (mark != null) {
      return new Numbers(mark);
    }
    for (int row = 0; row < column.size(); row++) {
      String number = withoutUnit(column.cell(row));
      if (number.indexOf(table.semicolons ? '.' : ',') >= 0 && isNumber(number)) {
        throw table.error(
            column,
            row,
            "its mark could be decimal or for thousands; say which with --decimal point or --decimal comma");
      }
    }
    return new Numbers(usualMark(table));
  }

  /** For counts, which are whole, so that the wrong mark shows itself by giving a fraction. */
  static Numbers forCounts(Table table, Column column, TraceFormat format) {
    return new Numbers(Objects.requireNonNullElse(markOf(table, column, format), usualMark(table)));
  }

  double count(String cell) {
    double number = number(cell);
    if (number < 0 || number > MOST_COUNTED || number != Math.rint(number)) {
      throw new BadCell("it must be a whole number from 0 to " + MOST_COUNTED);
    }
    return number;
  }

  static boolean isNumber(String cell) {
    return fits(cell, DecimalMark.POINT) || fits(cell, DecimalMark.COMMA);
  }

  /** A span or a moment in milliseconds. A cell's own unit, or a form like 0:01:30, wins. */
  double millis(String cell, Unit unit) {
    if (fits(cell, mark)) {
      return number(cell) * unit.millis();
    }
    Matcher clock = CLOCK.matcher(cell);
    if (clock.matches()) {
      double seconds = Double.parseDouble(clock.group(3).replace(',', '.'));
      return 1e3
          * (Long.parseLong(clock.group(1)) * 3600 + Long.parseLong(clock.group(2)) * 60 + seconds);
    }
    Matcher suffixed = WITH_UNIT.matcher(cell);
    Optional<Unit> own =
        suffixed.matches()
            ? Unit.named(suffixed.group(2).toLowerCase(Locale.ROOT))
            : Optional.empty();
    return own.isPresent() ? number(suffixed.group(1)) * own.get().millis() : number(cell);
  }

  double number(String cell) {
    if (!fits(cell, mark)) {
      throw new BadCell(
          isNumber(cell)
              ? "other rows use a decimal " + mark.name().toLowerCase(Locale.ROOT)
              : "it must be a number");
    }
    var plain = new StringBuilder(cell.length());
    char decimal = mark == DecimalMark.POINT ? '.' : ',';
    for (int i = 0; i < cell.length(); i++) {
      char c = cell.charAt(i);
      if (c == decimal) {
        plain.append('.');
      } else if (".,' ".indexOf(c) < 0) {
        plain.append(c);
      }
    }
    return Double.parseDouble(plain.toString());
  }

  /** The first cell that reads only one way settles it: in this column, or else in another. */
  private static @Nullable DecimalMark markOf(Table table, Column column, TraceFormat format) {
    DecimalMark mark = format.decimalMark() != null ? format.decimalMark() : evidence(column);
    for (Column other : table.columns.values()) {
      mark = mark != null || other.equals(column) ? mark : evidence(other);
    }
    return mark;
  }

  private static DecimalMark usualMark(Table table) {
    return table.semicolons ? DecimalMark.COMMA : DecimalMark.POINT;
  }

  private static @Nullable DecimalMark evidence(Column column) {
    for (int row = 0; row < column.size(); row++) {
      String number = withoutUnit(column.cell(row));
      if (number.indexOf('.') < 0 && number.indexOf(',') < 0) {
        continue;
      }
      boolean point = fits(number, DecimalMark.POINT);
      if (point != fits(number, DecimalMark.COMMA)) {
        return point ? DecimalMark.POINT : DecimalMark.COMMA;
      }
    }
    return null;
  }

  private static String withoutUnit(String cell) {
    int end = cell.length();
    while (end > 0 && (Character.isLetter(cell.charAt(end - 1)) || cell.charAt(end - 1) == ' ')) {
      end--;
    }
    return cell.substring(0, end);
  }

  private static boolean fits(String cell, DecimalMark mark) {
    return (mark == DecimalMark.POINT ? WITH_POINT : WITH_COMMA).matcher(cell).matches();
  }

  /** Grouped digits never have an exponent, so {@code 4.808E+03} reads only one way. */
  private static Pattern form(String grouping, String decimal) {
    String fraction = "(?:" + decimal + "\\d*)?";
    String plain = "(?:\\d+" + fraction + "|" + decimal + "\\d+)(?:[eE][+-]?\\d{1,3})?";
    String grouped = "[1-9]\\d{0,2}(?:[" + grouping + " ']\\d{3})+" + fraction;
    return Pattern.compile("[+-]?(?:" + plain + "|" + grouped + ")");
  }
}
