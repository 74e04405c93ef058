package dev.stoker.lab.log;

import dev.stoker.avro.ExportEnd;
import dev.stoker.avro.ExportHeader;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Step;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A log in a file that {@link Export} wrote. */
public final class ExportFile implements LogSource {
  public static final int FORMAT_VERSION = 1;

  private final Path file;
  private final String app;

  /** Checks that the file is an export that this release can read. */
  public ExportFile(Path file) {
    this.file = file;
    try (var reader = new Reader(file)) {
      app = reader.header().getApp();
    }
  }

  @Override
  public String app() {
    return app;
  }

  @Override
  public LogReader open(Span span, Content content) {
    return new Reader(file);
  }

  private static final class Reader implements LogReader {
    private final ExportEntries entries;
    private final ExportHeader header;
    private final List<StateEntry> state = new ArrayList<>();
    private Object ahead;
    private long steps;

    Reader(Path file) {
      entries = new ExportEntries(file);
      try {
        if (!(entries.next() instanceof ExportHeader first)) {
          throw entries.damaged(null);
        }
        header = first;
        if (header.getFormatVersion() > FORMAT_VERSION) {
          throw new LogException(
              "%s is in export format %d and this Stoker reads up to %d; use a newer one"
                  .formatted(file, header.getFormatVersion(), FORMAT_VERSION));
        }
        ahead = entries.next();
        while (ahead instanceof StateEntry entry) {
          state.add(entry);
          ahead = entries.next();
        }
      } catch (LogException e) {
        entries.close();
        throw e;
      }
    }

    @Override
    public ExportHeader header() {
      return header;
    }

    @Override
    public List<StateEntry> state() {
      return state;
    }

    @Override
    public @Nullable Step next() {
      if (ahead instanceof Step step) {
        steps++;
        ahead = entries.next();
        return step;
      }
      if (ahead instanceof ExportEnd end && end.getSteps() == steps) {
        return null;
      }
      throw entries.damaged(null);
    }

    @Override
    public void close() {
      entries.close();
    }
  }
}
