package dev.stoker.lab.trace;

import dev.stoker.appfile.TextFiles;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Reads a trace from CSV or JSON Lines, told apart by content. No row is dropped unmentioned, and
 * what could be read two ways is a {@link TraceException} that names the line.
 */
public final class TraceReader {
  private static final int HEAD_CHARACTERS = 64 * 1024;
  private static final Pattern JSON = Pattern.compile("\\s*+(?://.*+\\s*+)?(?:\\{|\\[\\s*+[{\\]])");

  private TraceReader() {}

  public static Trace read(Path file) {
    return read(file, TraceFormat.DETECTED, note -> {});
  }

  /** Reads the file, and tells the user how it was understood, a line at a time. */
  public static Trace read(Path file, TraceFormat format, Consumer<String> notes) {
    String name = file.toString();
    try (BufferedReader in = TextFiles.open(file)) {
      String head = peek(in);
      if (head.isBlank()) {
        throw new TraceException(name, "the file is empty");
      }
      Table table =
          JSON.matcher(head).lookingAt()
              ? JsonRows.read(name, in, format)
              : CsvRows.read(name, head, in, format);
      Trace trace = new Requests(table, format).toTrace();
      table.notes.forEach(note -> notes.accept(name + ": " + note));
      return trace;
    } catch (IOException e) {
      throw new TraceException(name, TextFiles.cause(e));
    }
  }

  /** The file's first whole lines, or the start of its first if that is very long. */
  private static String peek(BufferedReader in) throws IOException {
    char[] buffer = new char[HEAD_CHARACTERS];
    in.mark(HEAD_CHARACTERS + 1);
    int length = 0;
    for (int count = 0; count >= 0 && length < buffer.length; length += Math.max(count, 0)) {
      count = in.read(buffer, length, buffer.length - length);
    }
    in.reset();
    String head = new String(buffer, 0, length);
    if (length < buffer.length) {
      return head;
    }
    int lastBreak = Math.max(head.lastIndexOf('\n'), head.lastIndexOf('\r'));
    if (JSON.matcher(head).lookingAt()) {
      return head;
    }
    if (lastBreak < 0) {
      throw new IOException(
          "the header must end within the first " + HEAD_CHARACTERS + " characters");
    }
    return head.substring(0, lastBreak);
  }
}
