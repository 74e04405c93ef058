package dev.stoker.cli.tune;

import dev.stoker.appfile.AppFile;
import dev.stoker.appfile.Change;
import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Scaling;
import dev.stoker.cli.apps.AppFileOptions;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Figures;
import dev.stoker.cli.common.Output;
import dev.stoker.cli.common.OutputFiles;
import dev.stoker.cli.common.Terminal;
import dev.stoker.cli.insight.LogOptions;
import dev.stoker.cli.simulate.LoadOptions;
import dev.stoker.cli.simulate.Progress;
import dev.stoker.cli.simulate.TraceOptions;
import dev.stoker.lab.trace.Trace;
import dev.stoker.lab.tune.Goal;
import dev.stoker.lab.tune.Tuner;
import dev.stoker.lab.tune.Tuning;
import dev.stoker.lab.whatif.Recording;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker tune}. */
@Command(
    name = "tune",
    description = {
      "Find the cheapest settings of an app's profile that start requests in time.",
      "It searches on the earlier part of a trace, or of the app's own log, and reports on the later"
          + " part, with the objective policy beside it. Everything is simulated."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker tune examples/fal.toml --trace examples/bursts.csv --max-wait 5s",
      "  stoker tune app.toml --trace week.csv --cold-start 2m --percentile 99 --html tune.html",
      "  stoker tune sdxl --max-wait 10s"
    })
public final class TuneCommand implements Callable<Integer> {
  private static final Duration DEFAULT_COLD_START = Duration.ofSeconds(30);
  private static final Duration DEFAULT_MAX_WAIT = Duration.ofSeconds(5);

  @Parameters(
      paramLabel = "FILE|APP",
      description = "The app file; without --trace, a deployed app's name will do.")
  private String target;

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      description = "Requests, as CSV or JSON Lines (default: the app's own log).")
  private @Nullable Path traceFile;

  @Option(
      names = {"--max-wait", "--late-after"},
      paramLabel = "TIME",
      description = "The wait accepted (default: the app's max_wait, else 5s).")
  private @Nullable Duration maxWait;

  @Option(
      names = {"--percentile", "--max-wait-percentile"},
      paramLabel = "PERCENT",
      description =
          "Percentage of requests that should start within it (default: the app's, else 95).")
  private @Nullable Double percentile;

  @Option(
      names = "--cold-start",
      paramLabel = "TIME",
      description =
          "Time from a runner's launch until it is ready (default: the log's median, else 30s).")
  private @Nullable Duration coldStart;

  @Option(
      names = "--split",
      paramLabel = "PERCENT",
      defaultValue = "50",
      description = "Percentage of the requests to tune on (default: ${DEFAULT-VALUE}).")
  private int splitPercent;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "A scaling setting in place of the app's, such as a higher max_runners.")
  private Map<String, String> overrides = new LinkedHashMap<>();

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Also write the frontier as a page with plots.")
  private @Nullable Path html;

  @Mixin private LoadOptions load;
  @Mixin private AppFileOptions fileOptions;
  @Mixin private TraceOptions traceOptions;
  @Mixin private LogOptions logOptions;
  @Mixin private Output output;

  private record Subject(String app, AppConfig config, Trace trace, long coldStartMillis) {}

  @Override
  public Integer call() throws IOException {
    checkOptions();
    Subject subject = traceFile == null ? fromLog() : fromTrace(traceFile);
    Change change = Settings.change(subject.config, overrides);
    change.notes().forEach(this::note);
    AppConfig config = change.config();
    long coldStartMillis = coldStart == null ? subject.coldStartMillis : coldStart.toMillis();
    checkApp(config.getScaling(), coldStartMillis);

    var tuner =
        new Tuner(
            config,
            goal(config.getScaling()),
            subject.trace,
            splitPercent / 100.0,
            coldStartMillis,
            load.model());
    Tuning tuning;
    try (var progress = new Progress(output.err(), "tuning")) {
      tuning = tuner.run(progress);
    }
    var report = TuneReport.of(subject.app, coldStartMillis, tuning);
    output.print(report, () -> TuneText.of(report));
    if (html != null) {
      TunePage.of(report).write(html);
      note("wrote " + html);
    }
    return 0;
  }

  private Subject fromTrace(Path trace) {
    AppFile app = fileOptions.read(Path.of(target), output.err());
    return new Subject(
        app.name(),
        app.config(),
        traceOptions.read(trace, output.err()),
        DEFAULT_COLD_START.toMillis());
  }

  private Subject fromLog() {
    boolean isFile = target.endsWith(".toml") || Files.isRegularFile(Path.of(target));
    AppFile file = isFile ? fileOptions.read(Path.of(target), output.err()) : null;
    String app = file == null ? target : file.name();
    note("no --trace is given, so reading the log of " + app);
    Recording recording = Recording.read(logOptions.source(app), logOptions.span());
    recording.traceAssumptions().forEach(this::note);
    return new Subject(
        app,
        file == null ? recording.config() : file.config(),
        recording.trace(),
        recording.coldStartMillis());
  }

  private Goal goal(Scaling scaling) {
    long waitMillis =
        maxWait != null
            ? maxWait.toMillis()
            : Objects.requireNonNullElse(scaling.getMaxWaitMillis(), DEFAULT_MAX_WAIT.toMillis());
    return new Goal(waitMillis, percentile == null ? scaling.getMaxWaitPercentile() : percentile);
  }

  private void checkOptions() {
    if (percentile != null && !(percentile >= 1 && percentile <= 99.999)) {
      throw new CommandException("--percentile is " + percentile + "; it must be from 1 to 99.999");
    }
    if (splitPercent < 10 || splitPercent > 90) {
      throw new CommandException("--split is " + splitPercent + "; it must be from 10 to 90");
    }
    if (maxWait != null && maxWait.compareTo(Duration.ofDays(1)) > 0) {
      throw new CommandException("--max-wait must be at most a day");
    }
    if (html != null) {
      OutputFiles.check(html);
    }
  }

  private static void checkApp(Scaling scaling, long coldStartMillis) {
    if (scaling.getMaxRunners() == 0) {
      throw new CommandException(
          "max_runners is 0, so no request can start; try --set max_runners=20");
    }
    if (coldStartMillis >= scaling.getStartupTimeoutMillis()) {
      throw new CommandException(
          "the cold start of %s is not below the app's startup_timeout of %s, so no runner would become ready"
              .formatted(
                  Figures.span(coldStartMillis), Figures.span(scaling.getStartupTimeoutMillis())));
    }
  }

  private void note(String note) {
    output.err().println(Terminal.safe(note));
  }
}
