package dev.stoker.lab.trace;

/** One cell cannot be read. Its message follows the column's name and the cell's text. */
final class BadCell extends RuntimeException {
  private static final long serialVersionUID = 1;

  BadCell(String problem) {
    super(problem, null, false, false);
  }
}
