package dev.stoker.provisioner.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.RunnerSpec;
import dev.stoker.provisioner.ProvisionerException;
import dev.stoker.provisioner.backend.AtomicFiles;
import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.RunnerRecord;
import dev.stoker.provisioner.backend.Secrets;
import dev.stoker.provisioner.backend.Status;
import dev.stoker.provisioner.process.ProcessTable.Row;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.Charset;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs each worker as a process in a session of its own, with a record and a log on disk. */
public final class ProcessBackend implements Backend {
  private static final String RECORD = ".runner";
  private static final long MAX_LOG_BYTES = 16 << 20;
  private static final int TAIL_BYTES = 16 << 10;
  private static final long SAVE_NANOS = TimeUnit.SECONDS.toNanos(5);

  /**
   * How workers are started.
   *
   * @param environment what every worker gets: the host's variables and the cluster's
   * @param ignoresImages whether an app with both an image and a command runs here without it
   */
  public record Workers(
      List<String> command, Map<String, String> environment, boolean ignoresImages) {}

  private record Entry(
      RunnerRecord record, ProcessTree tree, @Nullable Process child, long savedAtNanos) {}

  private final Path directory;
  private final Workers workers;
  private final Secrets secrets;
  private final ProcessTable table;
  private final List<String> newSession = newSession();
  private final Map<String, Entry> entries = new ConcurrentHashMap<>();

  public ProcessBackend(Path directory, Workers workers, Secrets secrets) throws IOException {
    this(directory, workers, secrets, ProcessTable.ofThisHost());
  }

  ProcessBackend(Path directory, Workers workers, Secrets secrets, ProcessTable table)
      throws IOException {
    this.directory = Files.createDirectories(directory);
    this.workers = workers;
    this.secrets = secrets;
    this.table = table;
  }

  @Override
  public Optional<String> obstacle(RunnerSpec spec) {
    if (spec.getCommand().isEmpty() || (spec.getImage() != null && !workers.ignoresImages())) {
      return Optional.of("the app is an image, which needs a Docker or Kubernetes provisioner");
    }
    return Optional.empty();
  }

  @Override
  public boolean sharesPorts() {
    return true;
  }

  @Override
  public List<RunnerRecord> list() throws IOException {
    try (DirectoryStream<Path> files = Files.newDirectoryStream(directory, "*" + RECORD)) {
      for (Path file : files) {
        Map<String, String> fields = AtomicFiles.read(file);
        Optional<RunnerRecord> record = RunnerRecord.fromFields(fields);
        if (record.isEmpty()) {
          // Only a power cut tears a record, and no process outlives that.
          Files.delete(file);
        } else {
          entries.putIfAbsent(
              record.get().runner(),
              new Entry(record.get(), ProcessTree.fromFields(fields), null, System.nanoTime()));
        }
      }
    }
    return entries.values().stream().map(Entry::record).toList();
  }

  @Override
  public Optional<String> launch(Launch launch) throws IOException {
    RunnerRecord record = launch.record();
    if (entries.containsKey(record.runner())) {
      return Optional.empty();
    }
    var tree = new ProcessTree(UUID.randomUUID().toString(), table.epoch(), 0, 0, 0);
    List<String> command = new ArrayList<>(newSession);
    command.addAll(workers.command());
    var builder =
        new ProcessBuilder(command)
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log(record.runner()).toFile()));
    builder.environment().keySet().retainAll(workers.environment().keySet());
    // Inherited variables are left in place, since writing them back could change their bytes.
    environment(launch, tree)
        .forEach(
            (name, value) -> {
              if (!value.equals(builder.environment().get(name))) {
                builder.environment().put(name, encodable(name, value));
              }
            });
    // The record comes first, so that no crash can leave a process that nothing knows of.
    save(new Entry(record, tree, null, System.nanoTime()));
    Process child = builder.start();
    long now = table.now();
    ProcessTree started = table.find(child.pid()).map(row -> tree.seen(row, now)).orElse(tree);
    save(new Entry(record, started, child, System.nanoTime()));
    return Optional.empty();
  }

  @Override
  public Status status(String runner) throws IOException {
    Entry entry = entries.get(runner);
    if (entry == null) {
      return new Status.Ended("its process is gone");
    }
    long now = table.now();
    Optional<Row> worker = entry.tree().worker(table);
    if (worker.isPresent()) {
      ProcessTree tree = entry.tree().seen(worker.get(), now);
      if (System.nanoTime() - entry.savedAtNanos() < SAVE_NANOS) {
        entries.put(runner, new Entry(entry.record(), tree, entry.child(), entry.savedAtNanos()));
      } else {
        trimLog(runner);
        save(new Entry(entry.record(), tree, entry.child(), System.nanoTime()));
      }
      return new Status.Running();
    }
    Process child = entry.child();
    if (child == null) {
      return Status.Ended.of(null, "its worker ended", tail(runner));
    }
    // The JVM learns the exit code a moment after the process table shows the end.
    return child.isAlive()
        ? new Status.Running()
        : Status.Ended.of(
            child.exitValue(), "its worker exited with code " + child.exitValue(), tail(runner));
  }

  @Override
  public void terminate(String runner, long killAfterMillis) throws IOException {
    Entry entry = entries.get(runner);
    if (entry != null) {
      Optional<Row> worker = entry.tree().worker(table);
      if (worker.isPresent()) {
        handle(worker.get()).ifPresent(ProcessHandle::destroy);
      }
    }
  }

  @Override
  public boolean remove(String runner) throws IOException {
    Entry entry = entries.get(runner);
    if (entry == null) {
      return true;
    }
    List<Row> members = entry.tree().members(table);
    if (members.isEmpty()) {
      Files.deleteIfExists(log(runner));
      Files.deleteIfExists(directory.resolve(runner + RECORD));
      entries.remove(runner);
      return true;
    }
    ProcessTree tree = entry.tree();
    if (members.stream().anyMatch(row -> row.session() == tree.pid())) {
      // The session is ours now, so whatever is forked before the kill lands is ours too.
      var seen =
          new ProcessTree(tree.mark(), tree.epoch(), tree.pid(), tree.started(), table.now() + 100);
      entries.put(runner, new Entry(entry.record(), seen, entry.child(), entry.savedAtNanos()));
    }
    for (Row member : members) {
      handle(member).ifPresent(ProcessHandle::destroyForcibly);
    }
    return false;
  }

  @Override
  public void close() {}

  private Map<String, String> environment(Launch launch, ProcessTree tree) {
    Map<String, String> env = new HashMap<>(workers.environment());
    env.putAll(secrets.resolve(launch.record().app(), launch.secrets()));
    RunnerSpec spec = launch.spec();
    env.putAll(
        launch.workerEnvironment(
            spec.getCommand(),
            spec.getPort(),
            launch.serverEnvironment(mount -> mount.volume().source())));
    if (!launch.machine().elastic()) {
      env.put("CUDA_VISIBLE_DEVICES", String.join(",", launch.record().gpuIds()));
      // CUDA otherwise numbers the fastest first, unlike nvidia-smi.
      env.put("CUDA_DEVICE_ORDER", "PCI_BUS_ID");
    }
    env.put(ProcessTree.MARK_VARIABLE, tree.mark());
    return env;
  }

  /** The JVM would turn what the locale cannot encode into question marks. */
  private static String encodable(String name, String value) {
    if (!Charset.defaultCharset().newEncoder().canEncode(value)) {
      throw new ProvisionerException(
          name + " is not ASCII; start the provisioner in a UTF-8 locale, such as LANG=C.UTF-8");
    }
    return value;
  }

  /** A handle signals only the process it was made for; this checks that it is the row's. */
  private Optional<ProcessHandle> handle(Row row) throws IOException {
    Optional<ProcessHandle> handle = ProcessHandle.of(row.pid());
    boolean same = table.find(row.pid()).filter(now -> now.started() == row.started()).isPresent();
    return same ? handle : Optional.empty();
  }

  private void save(Entry entry) throws IOException {
    String runner = entry.record().runner();
    entries.put(runner, entry);
    Map<String, String> fields = entry.record().toFields();
    fields.putAll(entry.tree().toFields());
    AtomicFiles.write(directory.resolve(runner + RECORD), fields);
  }

  private Path log(String runner) {
    return directory.resolve(runner + ".log");
  }

  /** The worker appends, so it goes on at the new end. */
  private void trimLog(String runner) throws IOException {
    if (log(runner).toFile().length() > MAX_LOG_BYTES) {
      Files.writeString(log(runner), tail(runner));
    }
  }

  private String tail(String runner) {
    try (var file = new RandomAccessFile(log(runner).toFile(), "r")) {
      byte[] bytes = new byte[(int) Math.min(TAIL_BYTES, file.length())];
      file.seek(file.length() - bytes.length);
      file.readFully(bytes);
      return new String(bytes, UTF_8);
    } catch (IOException e) {
      return "";
    }
  }

  /** Java cannot call setsid itself. Both of these do, and then become the command. */
  private static List<String> newSession() {
    Optional<String> setsid = onPath("setsid");
    if (setsid.isPresent()) {
      return List.of(setsid.get());
    }
    String perl =
        onPath("perl")
            .orElseThrow(
                () ->
                    new ProvisionerException(
                        "running runners as processes needs setsid or perl; on Windows, use WSL"));
    return List.of(perl, "-MPOSIX", "-e", "setsid; exec { $ARGV[0] } @ARGV or exit 127", "--");
  }

  private static Optional<String> onPath(String program) {
    String path = System.getenv().getOrDefault("PATH", "") + ":/usr/bin:/bin";
    return Arrays.stream(path.split(":", -1))
        .filter(entry -> entry.startsWith("/"))
        .map(entry -> Path.of(entry, program))
        .filter(Files::isExecutable)
        .map(Path::toString)
        .findFirst();
  }
}
