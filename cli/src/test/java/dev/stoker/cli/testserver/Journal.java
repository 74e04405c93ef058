package dev.stoker.cli.testserver;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A directory that a test shares with its {@link TestServer}s: what they did, and their gates. */
public record Journal(Path directory) {
  /**
   * One thing a server did: launched, child, listening, begin, end, disconnected, crash, sigterm or
   * teardown. The detail is a request's tag, or a child's process id.
   */
  public record Entry(long time, String runner, long pid, String what, String detail) {}

  public List<Entry> entries() {
    try {
      String text = Files.exists(file()) ? Files.readString(file()) : "";
      return text.substring(0, text.lastIndexOf('\n') + 1)
          .lines()
          .map(line -> line.split(" ", 5))
          .map(f -> new Entry(Long.parseLong(f[0]), f[1], Long.parseLong(f[2]), f[3], f[4]))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public List<Entry> entries(String what) {
    return entries().stream().filter(entry -> entry.what().equals(what)).toList();
  }

  public List<Entry> entries(String what, String detail) {
    return entries(what).stream().filter(entry -> entry.detail().equals(detail)).toList();
  }

  /** Lets through whatever waits at this gate, now or later; false if it was open already. */
  public boolean open(String gate) {
    try {
      Files.createDirectories(directory);
      Files.createFile(gateFile(gate));
      return true;
    } catch (FileAlreadyExistsException e) {
      return false;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  boolean isOpen(String gate) {
    return Files.exists(gateFile(gate));
  }

  void record(String what, String detail) {
    String line =
        String.join(
            " ",
            Long.toString(System.currentTimeMillis()),
            TestServer.RUNNER,
            Long.toString(ProcessHandle.current().pid()),
            what,
            detail);
    try {
      Files.createDirectories(directory);
      Files.writeString(file(), line + "\n", CREATE, APPEND);
    } catch (IOException e) {
      // The test has ended and removed its directory.
      System.err.println("cannot write the journal: " + e);
    }
  }

  private Path file() {
    return directory.resolve("journal");
  }

  private Path gateFile(String gate) {
    return directory.resolve("gate-" + gate.replaceAll("[^\\w-]", "_"));
  }
}
