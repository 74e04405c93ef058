package dev.stoker.cli.bench;

import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Output;
import dev.stoker.cli.simulate.Progress;
import dev.stoker.cli.simulate.TraceOptions;
import dev.stoker.lab.bench.Case;
import dev.stoker.lab.bench.Comparison;
import dev.stoker.lab.bench.PolicyBenchmark;
import dev.stoker.lab.bench.Yardstick;
import dev.stoker.lab.trace.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code stoker bench policy}. */
@Command(
    name = "policy",
    description = {
      "Compare the objective policy with fixed, fal-style and Knative KPA policies tuned with hindsight.",
      "All are simulated on Stoker's engine, with up to 200 runners; the first 5 minutes are not counted"
          + " toward lateness. The rows are those of the folder's yardstick.csv, or else one for each trace."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker bench policy --traces traces/",
      "  stoker bench policy --traces traces/ --only azure-code --cold-start 1m --percentile 99"
    })
final class PolicyBenchCommand implements Callable<Integer> {
  private static final List<String> EXTENSIONS = List.of(".csv", ".jsonl", ".csv.gz", ".jsonl.gz");

  @Option(
      names = "--traces",
      paramLabel = "DIR",
      required = true,
      description = "A folder of traces, as CSV or JSON Lines.")
  private Path folder;

  @Option(
      names = "--only",
      paramLabel = "TRACE",
      split = ",",
      description = "Only these traces, named without their extension.")
  private List<String> only = new ArrayList<>();

  @Option(
      names = "--skip-rivals",
      description = "Run only the objective policy, which takes seconds.")
  private boolean skipRivals;

  @Option(
      names = "--slots",
      paramLabel = "N",
      description = "Slots per runner (default: the row's, else 1).")
  private @Nullable Integer slots;

  @Option(
      names = "--cold-start",
      paramLabel = "TIME",
      description = "Cold start (default: the row's, else 30s).")
  private @Nullable Duration coldStart;

  @Option(
      names = "--max-wait",
      paramLabel = "TIME",
      description = "The wait accepted (default: the row's, else 5s).")
  private @Nullable Duration maxWait;

  @Option(
      names = "--percentile",
      paramLabel = "PERCENT",
      description = "Percentage that should start within it (default: the row's, else 95).")
  private @Nullable Double percentile;

  @Mixin private TraceOptions traceOptions;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException {
    checkOptions();
    Map<String, Trace> traces = new HashMap<>();
    List<PolicyBenchmark> benchmarks = new ArrayList<>();
    for (Case row : rows()) {
      Trace trace =
          traces.computeIfAbsent(row.trace(), name -> traceOptions.read(file(name), output.err()));
      benchmarks.add(new PolicyBenchmark(row, trace));
    }
    List<Comparison> comparisons;
    try (var progress = new Progress(output.err(), "simulating")) {
      var done = new AtomicInteger();
      double stages = benchmarks.size() * (double) PolicyBenchmark.STAGES;
      comparisons =
          benchmarks.parallelStream()
              .map(
                  one ->
                      skipRivals
                          ? one.alone()
                          : one.withRivals(() -> progress.accept(done.incrementAndGet() / stages)))
              .toList();
    }
    var report = PolicyBenchReport.of(comparisons);
    output.print(report, () -> report.text(!skipRivals));
    return 0;
  }

  private List<Case> rows() throws IOException {
    Path yardstick = folder.resolve(Yardstick.FILE_NAME);
    List<Case> all = Files.exists(yardstick) ? Yardstick.read(yardstick) : onePerTrace();
    List<String> names = all.stream().map(Case::trace).distinct().toList();
    for (String name : only) {
      if (!names.contains(name)) {
        throw new CommandException(
            "--only names " + name + ", but the traces are " + String.join(", ", names));
      }
    }
    return all.stream()
        .filter(row -> only.isEmpty() || only.contains(row.trace()))
        .map(this::withOptions)
        .distinct()
        .toList();
  }

  private List<Case> onePerTrace() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      List<Case> rows =
          files
              .filter(Files::isRegularFile)
              .map(file -> String.valueOf(file.getFileName()))
              .filter(name -> !name.startsWith("."))
              .flatMap(
                  name ->
                      EXTENSIONS.stream()
                          .filter(name::endsWith)
                          .map(end -> name.substring(0, name.length() - end.length())))
              .sorted()
              .map(name -> new Case(name, 1, 30_000, 5_000, 95, null))
              .toList();
      if (rows.isEmpty()) {
        throw new CommandException(folder + " holds no .csv or .jsonl file");
      }
      return rows;
    }
  }

  /** The yardstick's cost says nothing of a row that has been changed. */
  private Case withOptions(Case row) {
    var changed =
        new Case(
            row.trace(),
            slots == null ? row.slots() : slots,
            coldStart == null ? row.coldStartMillis() : coldStart.toMillis(),
            maxWait == null ? row.maxWaitMillis() : maxWait.toMillis(),
            percentile == null ? row.percentile() : percentile,
            null);
    return changed.equals(row.withoutYardstick()) ? row : changed;
  }

  private Path file(String trace) {
    return EXTENSIONS.stream()
        .map(extension -> folder.resolve(trace + extension))
        .filter(Files::exists)
        .findFirst()
        .orElseThrow(() -> new CommandException(folder + " holds no " + trace + ".csv"));
  }

  private void checkOptions() {
    if (!Files.isDirectory(folder)) {
      throw new CommandException("--traces is " + folder + ", which is not a folder");
    }
    if (slots != null && slots < 1) {
      throw new CommandException("--slots is " + slots + "; it must be at least 1");
    }
    if (coldStart != null && coldStart.toSeconds() > PolicyBenchmark.LONGEST_COLD_START_SECONDS) {
      throw new CommandException("--cold-start must be at most an hour");
    }
    if (maxWait != null && maxWait.compareTo(Duration.ofDays(1)) > 0) {
      throw new CommandException("--max-wait must be at most a day");
    }
    if (percentile != null && !(percentile >= 1 && percentile <= 99.999)) {
      throw new CommandException("--percentile is " + percentile + "; it must be from 1 to 99.999");
    }
  }
}
