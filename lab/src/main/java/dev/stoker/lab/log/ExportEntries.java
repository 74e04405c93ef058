package dev.stoker.lab.log;

import dev.stoker.avro.ExportEntry;
import dev.stoker.schemas.AvroCodec;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.specific.SpecificDatumReader;
import org.jspecify.annotations.Nullable;

/**
 * The items of an export. Decoding is a third of a replay's work, so it runs one block ahead on its
 * own thread.
 */
final class ExportEntries implements AutoCloseable {
  private final Path file;
  private final InputStream in;
  private final DataFileStream<ExportEntry> entries;
  private final ExecutorService decoder = Executors.newSingleThreadExecutor(ExportEntries::daemon);
  private CompletableFuture<Queue<Object>> nextBlock;
  private Queue<Object> block = new ArrayDeque<>();

  ExportEntries(Path file) {
    AvroCodec.trustGeneratedClasses();
    this.file = file;
    in = open(file);
    try {
      entries = container(file, in);
    } catch (LogException e) {
      close(in);
      throw e;
    }
    nextBlock = CompletableFuture.supplyAsync(this::decodeBlock, decoder);
  }

  /** The next item. The file must have one: it is its last item that says it has ended. */
  Object next() {
    if (block.isEmpty()) {
      try {
        block = nextBlock.join();
      } catch (CompletionException e) {
        // This includes running out of memory: Avro allocates whatever length a damaged file
        // claims.
        throw damaged(e);
      }
      nextBlock = CompletableFuture.supplyAsync(this::decodeBlock, decoder);
    }
    return block.remove();
  }

  LogException damaged(@Nullable Throwable cause) {
    return new LogException(file + " is damaged or cut short; copy or export it again", cause);
  }

  @Override
  public void close() {
    decoder.shutdown();
    close(in);
  }

  private Queue<Object> decodeBlock() {
    Queue<Object> items = new ArrayDeque<>();
    do {
      items.add(entries.next().getItem());
    } while (items.size() < entries.getBlockCount());
    return items;
  }

  private static Thread daemon(Runnable work) {
    var thread = new Thread(work, "export-decoder");
    thread.setDaemon(true);
    return thread;
  }

  private static InputStream open(Path file) {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new LogException(file + " is not a regular file");
    }
    try {
      return new BufferedInputStream(Files.newInputStream(file), 1 << 16);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void close(InputStream in) {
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
}
