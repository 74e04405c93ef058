package dev.stoker.lab.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Reads text as a trace, and shows the outcome in a form that is easy to assert on. */
final class Traces {
  private Traces() {}

  record Read(Trace trace, List<String> notes) {
    /** Each request as arrival+duration, in milliseconds. */
    List<String> requests() {
      return IntStream.range(0, trace.size())
          .mapToObj(i -> trace.arrivalMillis(i) + "+" + trace.durationMillis(i))
          .toList();
    }
  }

  static Read read(String text) {
    return read(text, TraceFormat.DETECTED);
  }

  static Read read(String text, TraceFormat format) {
    return read(text.getBytes(UTF_8), format);
  }

  static Read read(byte[] content, TraceFormat format) {
    try {
      Path file = Files.write(Files.createTempFile(null, ".trace"), content);
      try {
        List<String> notes = new ArrayList<>();
        return new Read(
            TraceReader.read(file, format, note -> notes.add(withoutFile(note))), notes);
      } finally {
        Files.delete(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The message with which the text is refused, from the line number on. */
  static String refusal(String text) {
    return withoutFile(assertThrows(TraceException.class, () -> read(text)).getMessage());
  }

  private static String withoutFile(String message) {
    return message.replaceAll("\\S+\\.trace: ?", "");
  }
}
