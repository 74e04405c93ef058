package dev.stoker.lab.log;

import dev.stoker.avro.ExportEnd;
import dev.stoker.avro.ExportEntry;
import dev.stoker.avro.ExportHeader;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Step;
import dev.stoker.schemas.AvroCodec;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.specific.SpecificDatumReader;
import org.jspecify.annotations.Nullable;

/** A log in a file that {@link Export} wrote. */
public final class ExportFile implements LogSource {
  public static final int FORMAT_VERSION = 1;

  static {
    AvroCodec.trustGeneratedClasses();
  }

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
    private final Path file;
    private final InputStream in;
    private final DataFileStream<ExportEntry> entries;
    private final ExportHeader header;
    private final List<StateEntry> state = new ArrayList<>();
    private Object ahead;
    private long steps;

    Reader(Path file) {
      this.file = file;
      in = openFile(file);
      try {
        entries = container(file, in);
        if (!(read(file, entries) instanceof ExportHeader first)) {
          throw damaged(file, "it has no header");
        }
        header = first;
        if (header.getFormatVersion() > FORMAT_VERSION) {
          throw new LogException(
              "%s is in export format %d and this Stoker reads up to %d; use a newer one"
                  .formatted(file, header.getFormatVersion(), FORMAT_VERSION));
        }
        ahead = read(file, entries);
        while (ahead instanceof StateEntry entry) {
          state.add(entry);
          ahead = read(file, entries);
        }
      } catch (LogException e) {
        closeFile(in);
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
        ahead = read(file, entries);
        return step;
      }
      if (ahead instanceof ExportEnd end && end.getSteps() == steps) {
        return null;
      }
      throw damaged(file, "entries are missing or out of order");
    }

    @Override
    public void close() {
      closeFile(in);
    }
  }

  private static InputStream openFile(Path file) {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new LogException(file + " is not a regular file");
    }
    try {
      return new BufferedInputStream(Files.newInputStream(file), 1 << 16);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void closeFile(InputStream in) {
    try {
      in.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static DataFileStream<ExportEntry> container(Path file, InputStream in) {
    String refusal = file + " is not a Stoker export; 'stoker export' writes one";
    DataFileStream<ExportEntry> entries;
    try {
      entries = new DataFileStream<>(in, new SpecificDatumReader<>(ExportEntry.class));
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      throw new LogException(refusal, e);
    }
    if (!entries.getSchema().getFullName().equals(ExportEntry.getClassSchema().getFullName())) {
      throw new LogException(refusal);
    }
    return entries;
  }

  private static Object read(Path file, DataFileStream<ExportEntry> entries) {
    try {
      if (entries.hasNext()) {
        return entries.next().getItem();
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      // Avro allocates whatever length a damaged file claims; that one allocation is what failed.
      throw new LogException(file + " is damaged or cut short; copy or export it again", e);
    }
    throw damaged(file, "it ends early");
  }

  private static LogException damaged(Path file, String how) {
    return new LogException(
        file + " is damaged or cut short (" + how + "); copy or export it again");
  }
}
