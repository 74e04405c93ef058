package dev.stoker.lab.trace;

import dev.stoker.lab.trace.TraceFormat.DateOrder;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a column of dates with times. The column as a whole settles the order of day and month. */
final class Dates {
  private static final Pattern STAMP =
      Pattern.compile(
          "(?<a>\\d{1,4}|[a-z]{3,9})[-/. ](?<b>\\d{1,2}|[a-z]{3,9}),?[-/. ](?<c>\\d{1,4}),?[t _:]+"
              + "(?<h>\\d{1,2}):(?<m>\\d\\d)(?::(?<s>\\d\\d)(?:[.,](?<f>\\d+))?)? ?(?<half>[ap]m)? ?"
              + "(?<zone>z|utc|gmt)?(?<offset>[+-]\\d\\d(?::?\\d\\d)?)?",
          Pattern.CASE_INSENSITIVE);

  private final ZoneId zone;
  private final DateOrder order;
  private final boolean withOffsets;

  private Dates(ZoneId zone, DateOrder order, boolean withOffsets) {
    this.zone = zone;
    this.order = order;
    this.withOffsets = withOffsets;
  }

  static boolean isDate(String cell) {
    return STAMP.matcher(cell).matches();
  }

  static Dates of(Table table, Column column, int firstDate, TraceFormat format) {
    Matcher first = STAMP.matcher(column.cell(firstDate));
    boolean withOffsets = first.matches() && hasOffset(first);
    DateOrder stated = format.dateOrder();
    boolean needsOrder = stated == null && first.matches() && hasDayAndMonthFirst(first);
    DateOrder order = needsOrder ? orderOf(table, column) : stated;
    return new Dates(format.zone(), order == null ? DateOrder.DMY : order, withOffsets);
  }

  /** Epoch milliseconds, with what there is of a fraction. */
  double millis(String cell) {
    Matcher stamp = STAMP.matcher(cell);
    if (!stamp.matches()) {
      throw new BadCell("it must be a date and time, such as 2024-11-15 16:57:50");
    }
    if (hasOffset(stamp) != withOffsets) {
      throw new BadCell("only some rows state their offset from UTC");
    }
    try {
      String offset = stamp.group("offset");
      ZoneId at = offset != null ? ZoneOffset.of(offset) : withOffsets ? ZoneOffset.UTC : zone;
      String fraction = stamp.group("f");
      return 1e3 * LocalDateTime.of(date(stamp), time(stamp)).atZone(at).toEpochSecond()
          + (fraction == null ? 0 : 1e3 * Double.parseDouble("." + fraction));
    } catch (DateTimeException | NumberFormatException e) {
      throw new BadCell("there is no such date or time");
    }
  }

  private LocalDate date(Matcher stamp) {
    String a = stamp.group("a");
    String b = stamp.group("b");
    int c = Integer.parseInt(stamp.group("c"));
    if (a.length() == 4 && isDigits(a)) {
      return LocalDate.of(Integer.parseInt(a), month(b), c);
    }
    if (c < 1000) {
      throw new BadCell("its year needs four digits");
    }
    boolean monthFirst = !isDigits(a) || (isDigits(b) && order == DateOrder.MDY);
    return LocalDate.of(c, month(monthFirst ? a : b), Integer.parseInt(monthFirst ? b : a));
  }

  private static LocalTime time(Matcher stamp) {
    int hour = Integer.parseInt(stamp.group("h"));
    String half = stamp.group("half");
    if (half != null && hour <= 12) {
      hour = hour % 12 + (half.equalsIgnoreCase("pm") ? 12 : 0);
    }
    String second = stamp.group("s");
    return LocalTime.of(
        hour, Integer.parseInt(stamp.group("m")), second == null ? 0 : Integer.parseInt(second));
  }

  private static int month(String text) {
    for (Month month : Month.values()) {
      if (!isDigits(text) && month.name().startsWith(text.toUpperCase(Locale.ROOT))) {
        return month.getValue();
      }
    }
    return Integer.parseInt(text);
  }

  private static @Nullable DateOrder orderOf(Table table, Column column) {
    int doubtful = -1;
    for (int row = 0; row < column.size(); row++) {
      String cell = column.cell(row);
      Matcher stamp = STAMP.matcher(cell);
      if (stamp.matches() && hasDayAndMonthFirst(stamp)) {
        int a = Integer.parseInt(stamp.group("a"));
        int b = Integer.parseInt(stamp.group("b"));
        if (a > 12 || cell.charAt(stamp.end("a")) == '.') {
          return DateOrder.DMY;
        }
        if (b > 12) {
          return DateOrder.MDY;
        }
        doubtful = doubtful < 0 && a != b ? row : doubtful;
      }
    }
    if (doubtful >= 0) {
      throw table.error(
          column,
          doubtful,
          "day and month could be either way round; say which with --date-order dmy or --date-order mdy");
    }
    return null;
  }

  private static boolean hasDayAndMonthFirst(Matcher stamp) {
    return stamp.group("a").length() <= 2 && isDigits(stamp.group("b"));
  }

  private static boolean hasOffset(Matcher stamp) {
    return stamp.group("zone") != null || stamp.group("offset") != null;
  }

  private static boolean isDigits(String part) {
    return Character.isDigit(part.charAt(0));
  }
}
