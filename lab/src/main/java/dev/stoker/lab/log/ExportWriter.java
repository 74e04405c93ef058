package dev.stoker.lab.log;

import dev.stoker.avro.ExportEnd;
import dev.stoker.avro.ExportEntry;
import dev.stoker.avro.ExportHeader;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Step;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.specific.SpecificDatumWriter;

/** Writes the entries of an export in their order. The caller closes the stream. */
final class ExportWriter {
  private final DataFileWriter<ExportEntry> entries =
      new DataFileWriter<>(new SpecificDatumWriter<>(ExportEntry.class));
  private long steps;

  ExportWriter(OutputStream out, ExportHeader header, List<StateEntry> state) throws IOException {
    // With a checksum on each block, damage to the file cannot pass for a difference.
    entries
        .setCodec(CodecFactory.zstandardCodec(3, /* useChecksum= */ true))
        .create(ExportEntry.getClassSchema(), out);
    entries.append(new ExportEntry(header));
    for (StateEntry entry : state) {
      entries.append(new ExportEntry(entry));
    }
  }

  void append(Step step) throws IOException {
    entries.append(new ExportEntry(step));
    steps++;
  }

  /** Marks the file as whole, and returns how many steps it has. */
  long finish() throws IOException {
    entries.append(new ExportEntry(new ExportEnd(steps)));
    entries.flush();
    return steps;
  }
}
