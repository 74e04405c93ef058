package dev.stoker.cli.simulate;

import dev.stoker.appfile.AppFile;
import dev.stoker.appfile.Change;
import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Metric;
import dev.stoker.cli.apps.AppFileOptions;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Dates;
import dev.stoker.cli.common.Output;
import dev.stoker.cli.common.OutputFiles;
import dev.stoker.cli.common.PriceOption;
import dev.stoker.cli.common.Terminal;
import dev.stoker.lab.report.HtmlReport;
import dev.stoker.lab.report.RunCharts;
import dev.stoker.lab.report.Timeline;
import dev.stoker.lab.sim.Simulation;
import dev.stoker.lab.sim.SimulationResult;
import dev.stoker.lab.trace.Trace;
import java.io.IOException;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker simulate}. */
@Command(
    name = "simulate",
    description = {
      "Run a trace of requests against an app's settings, and report the waits and the cost.",
      "This is the production engine on a virtual clock. It needs no Kafka and starts no runner."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker simulate examples/fal.toml --trace examples/bursts.csv --cold-start 30s",
      "  stoker simulate cerebrium.toml --trace week.jsonl --cold-start 2m --price 1.10",
      "  stoker simulate app.toml --trace log.csv --cold-start 30s --set keep_alive=5m --json"
    })
public final class SimulateCommand implements Callable<Integer> {
  @Parameters(paramLabel = "FILE", description = "The app file, Stoker's or a vendor's.")
  private Path file;

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      required = true,
      description = "Requests, as CSV or JSON Lines.")
  private Path traceFile;

  @Option(
      names = "--cold-start",
      paramLabel = "TIME",
      defaultValue = "30s",
      description = "Time from a runner's launch until it is ready (default: ${DEFAULT-VALUE}).")
  private Duration coldStart;

  @Option(
      names = "--stop-time",
      paramLabel = "TIME",
      defaultValue = "0s",
      description =
          "Time that an empty runner takes to go, which is billed (default: ${DEFAULT-VALUE}).")
  private Duration stopTime;

  @Option(
      names = "--until",
      paramLabel = "TIME",
      description = "End at this time (default: when the last request ends).")
  private @Nullable Duration until;

  @Option(
      names = "--warm-up",
      paramLabel = "TIME",
      defaultValue = "0s",
      description = "Leave requests that arrive before this out of waits and lateness.")
  private Duration warmUp;

  @Option(
      names = "--late-after",
      paramLabel = "TIME",
      description =
          "A request that has not started after this long is late (default: max_wait, else 5s).")
  private @Nullable Duration lateAfter;

  @Mixin private PriceOption priceOption;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "A scaling setting in place of the file's. Repeat it for more.")
  private Map<String, String> overrides = new LinkedHashMap<>();

  @Option(
      names = "--start",
      paramLabel = "DATE",
      description =
          "Date of time 0, for schedules: 2025-03-03 or 2025-03-03T08:00 (default: the trace's, else a Monday 00:00 UTC).")
  private @Nullable String start;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Also write the figures and charts as one HTML file.")
  private @Nullable Path html;

  @Mixin private LoadOptions load;
  @Mixin private AppFileOptions fileOptions;
  @Mixin private TraceOptions traceOptions;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException {
    Double price = priceOption.perRunnerHour();
    AppFile app = fileOptions.read(file, output.err());
    Change change = Settings.change(app.config(), overrides);
    change.notes().forEach(this::note);
    AppConfig config = change.config();
    Trace trace = traceOptions.read(traceFile, output.err());
    Simulation simulation = simulation(config, trace).app(app.name());
    var timeline = new Timeline();
    if (html != null) {
      OutputFiles.check(html);
      simulation.observer(timeline);
    }
    SimulationResult result;
    try (var progress = new Progress(output.err(), "simulating")) {
      result = simulation.progress(progress).run();
    }
    noteSurprises(config, trace, result);
    var report = SimulationReport.of(app.name(), result, price);
    if (html != null) {
      boolean dated = start != null || trace.startsAt().isPresent();
      var page = new HtmlReport(app.name() + ", simulated", "Trace: " + traceFile.getFileName());
      RunCharts.of(timeline, result.endMillis(), dated).forEach(page::chart);
      page.table("Figures", List.of(), report.lines(coldStart.toMillis()).rows()).write(html);
    }
    output.print(report, () -> report.lines(coldStart.toMillis()).toString());
    return 0;
  }

  private Simulation simulation(AppConfig config, Trace trace) {
    Simulation simulation =
        Simulation.of(config, trace)
            .coldStartMillis(coldStart.toMillis())
            .stopMillis(stopTime.toMillis())
            .warmUpMillis(warmUp.toMillis())
            .load(load.model());
    if (until != null) {
      simulation.untilMillis(until.toMillis());
    }
    if (lateAfter != null) {
      simulation.lateAfterMillis(lateAfter.toMillis());
    }
    return start == null ? simulation : simulation.startAt(startInstant(start));
  }

  private Instant startInstant(String written) {
    try {
      Instant instant = Dates.parse(written, traceOptions.zone());
      if (Dates.isPlausible(instant)) {
        return instant;
      }
    } catch (DateTimeException e) {
      throw new CommandException(
          "--start is '" + written + "'; write it like 2025-03-03 or 2025-03-03T08:00+01:00", e);
    }
    throw new CommandException("--start is '" + written + "'; it must be from 1970 to 2199");
  }

  /** Whatever would make the figures mislead someone who did not know of it. */
  private void noteSurprises(AppConfig config, Trace trace, SimulationResult result) {
    var scaling = config.getScaling();
    if (result.requests() < trace.size()) {
      note(
          "requests that arrive after --until are not simulated: "
              + (trace.size() - result.requests()));
    }
    if (result.measured() == 0) {
      note("no request after the warm-up was measured, so waits and lateness say nothing");
    }
    if (coldStart.toMillis() >= scaling.getStartupTimeoutMillis()) {
      note("--cold-start is not below the app's startup_timeout, so no runner becomes ready");
    }
    if (!scaling.getSchedule().isEmpty() && start == null && trace.startsAt().isEmpty()) {
      note(
          "the trace has no dates, so for the schedule it begins on a Monday at 00:00 UTC; --start changes that");
    }
    if (scaling.getTargets().stream()
            .anyMatch(target -> target.getMetric() == Metric.TOKENS_PER_SECOND)
        && IntStream.range(0, trace.size()).allMatch(request -> trace.tokens(request) == 0)) {
      note(
          "the app scales on tokens, but the trace counts none; name its column with --output-tokens-column");
    }
  }

  private void note(String note) {
    output.err().println(Terminal.safe(note));
  }
}
