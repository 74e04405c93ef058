package dev.stoker.cli.demo;

import static java.util.stream.Collectors.joining;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import dev.stoker.appfile.AppFile;
import dev.stoker.appfile.AppFiles;
import dev.stoker.appfile.Change;
import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.cli.apps.DecisionLine;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Figures;
import dev.stoker.cli.common.Lifetime;
import dev.stoker.cli.common.Output;
import dev.stoker.cli.common.Terminal;
import dev.stoker.cli.dev.Dev;
import dev.stoker.cli.dev.DevOptions;
import dev.stoker.cli.simulate.TraceOptions;
import dev.stoker.lab.trace.Trace;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker demo}. */
@Command(
    name = "demo",
    description = {
      "Watch an example app scale from zero and back, on real Kafka and real processes.",
      "It sends bursts of requests, or a trace's, prints each decision, and accounts for every request."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker demo",
      "  stoker demo --for 5m --set max_wait=2s",
      "  stoker demo --trace requests.csv --speed 10 --json",
      "  stoker demo examples/cerebrium.toml"
    })
public final class DemoCommand implements Callable<Integer> {
  private static final String APP = "demo";
  private static final Duration DEFAULT_LENGTH = Duration.ofSeconds(40);
  private static final Duration LONGEST_GENERATED = Duration.ofDays(1);

  @Parameters(
      paramLabel = "FILE",
      arity = "0..1",
      description =
          "An app file whose scaling settings to use, as they are. The server is still the example's.")
  private @Nullable Path appFile;

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      description = "Play this trace's arrivals and durations.")
  private @Nullable Path traceFile;

  @Option(
      names = "--speed",
      paramLabel = "N",
      description = "Divide arrivals and durations by this (default: 1).")
  private double speed = 1;

  @Option(
      names = "--for",
      paramLabel = "TIME",
      description = "Send requests for this long (default: 40s, or the whole trace).")
  private @Nullable Duration length;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "A scaling setting. Repeat it for more.")
  private Map<String, String> overrides = new LinkedHashMap<>();

  @Mixin private DevOptions devOptions;
  @Mixin private TraceOptions traceOptions;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Trace trace = traffic();
    AppConfig config = config(trace);
    // With --json, standard output holds the summary alone.
    PrintWriter story = output.json() ? output.err() : output.out();
    quietRoles();
    story.println("Starting Kafka, the controller, a provisioner and the gateway...");
    try (var lifetime = new Lifetime()) {
      var app = new AppFile(Path.of(APP), "demo", APP, config, List.of(), List.of(), List.of());
      Dev dev = devOptions.startThrowaway(lifetime, List.of(app));
      story.println("Dashboard: " + dev.url() + "/");
      story.println(
          "Kafka:     "
              + dev.cluster().bootstrap()
              + " (for --bootstrap, with 'stoker status' and the rest)");
      story.println("App:       " + APP + ", with " + describe(config));
      story.println(
          "Sending "
              + Figures.count(trace.size(), "request")
              + " over "
              + Figures.span(trace.lastArrivalMillis())
              + ".");
      story.println();
      Optional<DemoRun.Outcome> outcome =
          new DemoRun(APP, trace)
              .play(dev, lifetime, decision -> story.println(DecisionLine.of(decision)));
      outcome.ifPresent(this::report);
    }
    return 0;
  }

  /** The decisions tell the story, and the roles' own lines would tell it twice. */
  private static void quietRoles() {
    if (System.getenv("STOKER_LOG") == null
        && LoggerFactory.getLogger("dev.stoker") instanceof Logger logger) {
      logger.setLevel(Level.WARN);
    }
  }

  private void report(DemoRun.Outcome outcome) {
    DemoSummary summary = outcome.summary();
    output.print(summary, summary::text);
    if (summary.unaccounted() > 0) {
      throw new CommandException(
          "unaccounted for: "
              + Figures.count(summary.unaccounted(), "request")
              + outcome.fault().map(fault -> "; " + fault).orElse(""));
    }
  }

  private Trace traffic() {
    if (!(speed >= 0.01 && speed <= 10_000)) {
      throw new CommandException("--speed is " + speed + "; it must be from 0.01 to 10000");
    }
    if (length != null && length.isZero()) {
      throw new CommandException("--for is 0s; it must be longer");
    }
    if (traceFile != null) {
      return DemoPlan.played(
          traceOptions.read(traceFile, output.err()),
          speed,
          length == null ? Long.MAX_VALUE : length.toMillis());
    }
    long millis = (length == null ? DEFAULT_LENGTH : length).toMillis();
    if (millis * speed > LONGEST_GENERATED.toMillis()) {
      throw new CommandException("--for times --speed may be at most 1d of generated traffic");
    }
    return DemoPlan.played(DemoPlan.bursts((long) Math.ceil(millis * speed)), speed, millis);
  }

  private AppConfig config(Trace trace) {
    AppConfig base =
        appFile == null ? DemoPlan.settingsFor(trace) : AppFiles.read(appFile).config();
    RunnerSpec declared = base.getRunner();
    base.setRunner(
        RunnerSpec.newBuilder()
            .setCommand(ExampleServer.command())
            .setCpuMillicores(declared.getCpuMillicores())
            .setMemoryBytes(declared.getMemoryBytes())
            .build());
    Change change = Settings.change(base, overrides);
    change.notes().forEach(note -> output.err().println(Terminal.safe(note)));
    return change.config();
  }

  private static String describe(AppConfig config) {
    String changed =
        Settings.describe(config).stream()
            .filter(setting -> !setting.isDefault() && setting.effective())
            .map(setting -> setting.name() + " = " + setting.value())
            .collect(joining(", "));
    return changed.isEmpty() ? "its profile's defaults" : changed;
  }
}
