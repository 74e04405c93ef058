package dev.stoker.provisioner.backend;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a backend sees of a runner. */
public sealed interface Status {
  /** Its worker runs, or is about to. */
  record Running() implements Status {}

  /** It is launched, but something that the operator should know of holds it up. */
  record Held(String reason) implements Status {}

  /** Its capacity is being taken away. */
  record Preempted(long withinMillis) implements Status {}

  /** Its worker has ended or will never start. Other parts of it may be left. */
  record Ended(@Nullable Integer exitCode, String message, List<String> logTail) implements Status {
    public static final int TAIL_LINES = 20;
    private static final int LINE_CHARS = 500;

    public Ended(String message) {
      this(null, message, List.of());
    }

    /** An exit, with as much of the end of its output as belongs in an event. */
    public static Ended of(@Nullable Integer exitCode, String message, String output) {
      List<String> lines =
          output
              .lines()
              .filter(line -> !line.isBlank())
              .map(line -> line.substring(0, Math.min(line.length(), LINE_CHARS)))
              .toList();
      return new Ended(
          exitCode, message, lines.subList(Math.max(0, lines.size() - TAIL_LINES), lines.size()));
    }
  }
}
