package dev.stoker.lab.trace;

import java.util.function.ToDoubleFunction;

/**
 * How a column of arrivals or ends becomes milliseconds.
 *
 * @param reading how it was understood, in words
 */
record Moments(ToDoubleFunction<String> parser, String reading) {
  /** September 2001. No trace is that long, so anything later is a date. */
  static final double EPOCH_FROM_MILLIS = 1e12;

  private static final double YEAR_2200_MILLIS = 7.26e12;
  private static final double SPREADSHEET_DAY_OF_1970 = 25_569;
  private static final double SPREADSHEET_DAY_OF_2000 = 36_526;
  private static final double SPREADSHEET_DAY_OF_2050 = 54_789;

  static Moments of(Table table, Column column, TraceFormat format) {
    for (int row = 0; row < column.size() && !Numbers.isNumber(column.cell(row)); row++) {
      if (Dates.isDate(column.cell(row))) {
        return new Moments(Dates.of(table, column, row, format)::millis, "dates");
      }
    }
    Numbers numbers = Numbers.forTimes(table, column, format);
    Unit stated = format.timeUnit() != null ? format.timeUnit() : column.unit;
    Unit unit = stated != null ? stated : unitBySize(table, column, numbers);
    if (unit == Unit.D) {
      return new Moments(cell -> spreadsheetMillis(numbers.millis(cell, unit)), "days");
    }
    return new Moments(cell -> numbers.millis(cell, unit), unit.plural());
  }

  double millis(String cell) {
    double millis = parser.applyAsDouble(cell);
    if (millis < 0) {
      throw new BadCell("it must not be negative or before 1970");
    }
    if (millis > YEAR_2200_MILLIS) {
      throw new BadCell(
          "that is after the year 2200; if these are not " + reading + ", give --time-unit");
    }
    return millis;
  }

  private static double spreadsheetMillis(double millis) {
    boolean isDate = millis >= SPREADSHEET_DAY_OF_2000 * Unit.D.millis();
    return isDate ? millis - SPREADSHEET_DAY_OF_1970 * Unit.D.millis() : millis;
  }

  /** Epoch times give their unit away by their size; small numbers are seconds. */
  private static Unit unitBySize(Table table, Column column, Numbers numbers) {
    int firstRow = -1;
    double first = 0;
    boolean allLikeDays = true;
    boolean anyFraction = false;
    for (int row = 0; row < column.size() && allLikeDays; row++) {
      try {
        double number = numbers.number(column.cell(row));
        if (firstRow < 0) {
          firstRow = row;
          first = number;
        }
        allLikeDays = number >= SPREADSHEET_DAY_OF_2000 && number <= SPREADSHEET_DAY_OF_2050;
        anyFraction |= number != Math.rint(number);
      } catch (BadCell bad) {
        // It is reported, or left out, when its row is read.
      }
    }
    if (firstRow >= 0 && allLikeDays && anyFraction) {
      throw table.error(
          column,
          firstRow,
          "that could be seconds or a spreadsheet's date; say which with --time-unit s or --time-unit d");
    }
    return first >= 1e18 ? Unit.NS : first >= 1e15 ? Unit.US : first >= 1e12 ? Unit.MS : Unit.S;
  }
}
