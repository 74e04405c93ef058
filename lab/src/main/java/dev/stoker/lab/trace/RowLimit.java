package dev.stoker.lab.trace;

import java.io.IOException;
import java.io.Reader;

/** Stops a parser from swallowing a whole file as one row, as an unclosed quote would make it. */
final class RowLimit extends Reader {
  static final int MOST_CHARACTERS = 4 << 20;

  private final Reader in;
  private int sinceLastRow;

  RowLimit(Reader in) {
    this.in = in;
  }

  void rowEnded() {
    sinceLastRow = 0;
  }

  @Override
  public int read(char[] buffer, int offset, int length) throws IOException {
    int count = in.read(buffer, offset, length);
    sinceLastRow += Math.max(count, 0);
    if (sinceLastRow > MOST_CHARACTERS) {
      throw new IOException("a row may have at most " + MOST_CHARACTERS + " characters");
    }
    return count;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
