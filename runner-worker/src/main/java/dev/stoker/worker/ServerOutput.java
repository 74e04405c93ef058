package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/** What a server prints: its last lines, and the lines yet to be published, both bounded. */
final class ServerOutput {
  static final int MAX_LINE_BYTES = 2_000;
  static final int TAIL_LINES = 20;
  static final int MAX_BATCH_LINES = 500;
  private static final int MAX_BATCH_CHARS = 65_536;

  record Batch(long timeMillis, List<String> lines, long dropped) {}

  private final Secrets secrets;
  private final PrintStream copy;
  private final Deque<String> tail = new ArrayDeque<>();
  private final Deque<String> unpublished = new ArrayDeque<>();
  private int unpublishedChars;
  private long firstLineAtMillis;
  private long dropped;

  ServerOutput(Secrets secrets, PrintStream copy) {
    this.secrets = secrets;
    this.copy = copy;
  }

  /** Reads to the end, and passes each line on to the copy. */
  void read(InputStream in) {
    var line = new ByteArrayOutputStream();
    byte[] buffer = new byte[8_192];
    boolean returned = false;
    try (in) {
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        for (int i = 0; i < count; i++) {
          byte b = buffer[i];
          // A progress bar redraws itself after a carriage return; each drawing is a line.
          if (b == '\r' ? line.size() > 0 : b == '\n' && !returned) {
            add(line);
            line.reset();
          } else if (b != '\r' && b != '\n' && line.size() < MAX_LINE_BYTES) {
            line.write(b);
          }
          returned = b == '\r';
        }
      }
    } catch (IOException e) {
      note("cannot read the server's output: " + e.getMessage());
    }
    if (line.size() > 0) {
      add(line);
    }
  }

  /** Publishes a line of the worker's own among the server's. */
  synchronized void note(String text) {
    queue("stoker: " + text);
  }

  private void add(ByteArrayOutputStream bytes) {
    String text = bytes.toString(UTF_8);
    String line = bytes.size() < MAX_LINE_BYTES ? secrets.mask(text) : secrets.maskCut(text);
    keep(line);
    copy.writeBytes((line + "\n").getBytes(UTF_8));
  }

  private synchronized void keep(String line) {
    tail.addLast(line);
    if (tail.size() > TAIL_LINES) {
      tail.removeFirst();
    }
    queue(line);
  }

  /** When a batch overflows its oldest lines go, since the last ones explain a failure. */
  private void queue(String line) {
    if (unpublished.isEmpty()) {
      firstLineAtMillis = System.currentTimeMillis();
    }
    unpublished.addLast(line);
    unpublishedChars += line.length();
    while (unpublished.size() > MAX_BATCH_LINES || unpublishedChars > MAX_BATCH_CHARS) {
      unpublishedChars -= unpublished.removeFirst().length();
      dropped++;
    }
  }

  synchronized List<String> tail() {
    return List.copyOf(tail);
  }

  synchronized Optional<Batch> takeBatch() {
    if (unpublished.isEmpty()) {
      return Optional.empty();
    }
    var batch = new Batch(firstLineAtMillis, List.copyOf(unpublished), dropped);
    unpublished.clear();
    unpublishedChars = 0;
    dropped = 0;
    return Optional.of(batch);
  }
}
