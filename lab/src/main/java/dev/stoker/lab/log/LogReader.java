package dev.stoker.lab.log;

import dev.stoker.avro.ExportHeader;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Step;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One pass over an app's log, in memory that does not grow with it. */
public interface LogReader extends AutoCloseable {
  ExportHeader header();

  /** The engine's state before the first step; empty if the log is read from its beginning. */
  List<StateEntry> state();

  /** The next step in order of offset, or null at the end. */
  @Nullable Step next();

  @Override
  void close();
}
