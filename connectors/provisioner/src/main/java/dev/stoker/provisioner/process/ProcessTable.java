package dev.stoker.provisioner.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The host's live processes. Zombies hold nothing, and are left out. */
interface ProcessTable {
  /**
   * One process.
   *
   * @param started on the clock of {@link #now}; with the pid, it names the process for good
   */
  record Row(long pid, long parent, long session, long started) {}

  static ProcessTable ofThisHost() {
    return Files.exists(Path.of("/proc/self/stat")) ? new Proc() : new Ps();
  }

  /** Changes when pids and start times begin again. */
  String epoch() throws IOException;

  long now() throws IOException;

  List<Row> all() throws IOException;

  Optional<Row> find(long pid) throws IOException;

  /** Whether a process began with this {@code NAME=value} in its environment, if that is known. */
  boolean carries(long pid, String variable);

  /** Linux. */
  final class Proc implements ProcessTable {
    private static final Path ROOT = Path.of("/proc");

    @Override
    public String epoch() throws IOException {
      // A restarted container has the same boot, but new pids.
      return Files.readString(ROOT.resolve("sys/kernel/random/boot_id")).strip()
          + "/"
          + find(1).map(Row::started).orElse(0L);
    }

    /** In hundredths of a second since boot, as start times are. */
    @Override
    public long now() throws IOException {
      String seconds = Files.readString(ROOT.resolve("uptime")).split(" ", -1)[0];
      return Long.parseLong(seconds.replace(".", ""));
    }

    @Override
    public List<Row> all() throws IOException {
      List<Row> rows = new ArrayList<>();
      try (DirectoryStream<Path> entries = Files.newDirectoryStream(ROOT, "[0-9]*")) {
        for (Path entry : entries) {
          find(Long.parseLong(entry.getFileName().toString())).ifPresent(rows::add);
        }
      }
      return rows;
    }

    @Override
    public Optional<Row> find(long pid) throws IOException {
      Path file = ROOT.resolve(pid + "/stat");
      String stat;
      try {
        stat = Files.readString(file, ISO_8859_1);
      } catch (IOException e) {
        if (Files.isReadable(file)) {
          throw e;
        }
        return Optional.empty();
      }
      // The name, in brackets, may hold anything. The state, field 3, comes next.
      String[] fields = stat.substring(stat.lastIndexOf(')') + 1).strip().split(" ", -1);
      if (fields.length < 20) {
        return Optional.empty();
      }
      // A zombie with other threads left has not yet let go of its memory or its GPU.
      boolean dead = fields[0].matches("[ZX]") && Long.parseLong(fields[17]) <= 1;
      return dead
          ? Optional.empty()
          : Optional.of(
              new Row(
                  pid,
                  Long.parseLong(fields[1]),
                  Long.parseLong(fields[3]),
                  Long.parseLong(fields[19])));
    }

    @Override
    public boolean carries(long pid, String variable) {
      try {
        return Files.readString(ROOT.resolve(pid + "/environ"), ISO_8859_1).contains(variable);
      } catch (IOException endedOrNotOurs) {
        return false;
      }
    }
  }

  /** Other Unix systems, where the process group stands in for the session. */
  final class Ps implements ProcessTable {
    @Override
    public String epoch() {
      return "wall-clock";
    }

    @Override
    public long now() {
      return System.currentTimeMillis();
    }

    @Override
    public List<Row> all() throws IOException {
      return ps("-A");
    }

    @Override
    public Optional<Row> find(long pid) throws IOException {
      return ps("-p" + pid).stream().findFirst();
    }

    @Override
    public boolean carries(long pid, String variable) {
      return false;
    }

    private static List<Row> ps(String selection) throws IOException {
      Process ps =
          new ProcessBuilder("ps", selection, "-opid=", "-oppid=", "-opgid=", "-ostat=")
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      List<Row> rows = new ArrayList<>();
      try (var output = ps.inputReader(ISO_8859_1)) {
        for (String line : output.lines().toList()) {
          String[] fields = line.strip().split(" +", -1);
          long pid = Long.parseLong(fields[0]);
          Optional<Instant> started = ProcessHandle.of(pid).flatMap(p -> p.info().startInstant());
          if (started.isPresent() && !fields[3].startsWith("Z")) {
            long parent = Long.parseLong(fields[1]);
            rows.add(new Row(pid, parent, Long.parseLong(fields[2]), started.get().toEpochMilli()));
          }
        }
      }
      return rows;
    }
  }
}
