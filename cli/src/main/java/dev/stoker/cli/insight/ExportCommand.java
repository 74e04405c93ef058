package dev.stoker.cli.insight;

import static dev.stoker.cli.common.Figures.count;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Figures;
import dev.stoker.cli.common.Output;
import dev.stoker.cli.common.OutputFiles;
import dev.stoker.lab.log.Export;
import dev.stoker.lab.log.LogSource;
import dev.stoker.lab.log.Times;
import dev.stoker.lab.trace.Trace;
import dev.stoker.lab.whatif.Recording;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker export}. */
@Command(
    name = "export",
    description =
        "Write a span of an app's log as one file that replays anywhere, or as a trace for 'stoker simulate'.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker export sdxl --from 14:00 --to 14:30 -o incident.avro",
      "  stoker export sdxl --from 7d --trace -o week.csv"
    })
public final class ExportCommand implements Callable<Integer> {
  private record TraceExport(
      String app,
      long from,
      long to,
      int requests,
      double coldStartSeconds,
      List<String> assumptions) {}

  private record Written(Object report, String words) {}

  @Parameters(paramLabel = "APP", arity = "0..1", description = "The app; a file names its own.")
  private @Nullable String app;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description =
          "Where to write (default: APP.avro, or APP.csv for a trace, unless that exists).")
  private @Nullable Path target;

  @Option(
      names = "--trace",
      description =
          "Write arrivals, durations and tokens as CSV. An output that ends in .csv implies this.")
  private boolean trace;

  @Option(
      names = "--bodies",
      description =
          "Keep bodies, paths, headers, webhook URLs, environment values and server output.")
  private boolean bodies;

  @Mixin private LogOptions log;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException {
    boolean asTrace = trace || String.valueOf(target).toLowerCase(Locale.ROOT).endsWith(".csv");
    if (asTrace && bodies) {
      throw new CommandException(
          "a trace has no bodies; leave out --bodies, or write an .avro file");
    }
    LogSource source = log.source(app);
    Path file = target != null ? target : Path.of(source.app() + (asTrace ? ".csv" : ".avro"));
    if (target == null && Files.exists(file)) {
      throw new CommandException(file + " exists; name a file with --output, which replaces it");
    }
    OutputFiles.check(file);
    // Written aside and readable only by its owner, so that a failure leaves the old file whole.
    Path partial =
        Files.createTempFile(file.toAbsolutePath().getParent(), ".stoker-export", ".part");
    partial.toFile().deleteOnExit();
    try {
      Written written;
      try (var out = new BufferedOutputStream(Files.newOutputStream(partial), 1 << 16)) {
        written = asTrace ? writeTrace(source, out) : writeLog(source, out);
      }
      Files.move(partial, file, StandardCopyOption.REPLACE_EXISTING);
      output.print(written.report(), () -> "Wrote " + file + ": " + written.words());
    } finally {
      Files.deleteIfExists(partial);
    }
    return 0;
  }

  private Written writeLog(LogSource source, OutputStream out) throws IOException {
    Export export = Export.write(source, log.span(), bodies, out);
    log.noteStart(export.app(), export.from(), output.err());
    String contents =
        bodies
            ? "It holds bodies, headers, webhook URLs and environment values: share it with care."
            : "It has no bodies, paths, headers, webhook URLs, environment values or server output.\nIt does have the runner's command, host names, request ids, runner hints and error messages.";
    return new Written(
        export,
        count(export.events(), "event")
            + ", "
            + Times.between(export.from(), export.to())
            + "\n"
            + contents);
  }

  private Written writeTrace(LogSource source, OutputStream out) throws IOException {
    Recording recording = Recording.read(source, log.span());
    log.noteStart(source.app(), recording.start(), output.err());
    Trace requests = recording.trace();
    out.write("arrival_s,duration_s,output_tokens\n".getBytes(UTF_8));
    for (int i = 0; i < requests.size(); i++) {
      String row =
          seconds(requests.arrivalMillis(i))
              + ","
              + seconds(requests.durationMillis(i))
              + ","
              + requests.tokens(i)
              + "\n";
      out.write(row.getBytes(UTF_8));
    }
    long coldStart = recording.coldStartMillis();
    return new Written(
        new TraceExport(
            source.app(),
            recording.start(),
            recording.end(),
            requests.size(),
            coldStart / 1e3,
            recording.traceAssumptions()),
        "%s, %s\nSimulate it with --cold-start %s.\n%s"
            .formatted(
                count(requests.size(), "request"),
                Times.between(recording.start(), recording.end()),
                Figures.span(coldStart),
                String.join("\n", recording.traceAssumptions())));
  }

  private static String seconds(long millis) {
    return BigDecimal.valueOf(millis, 3).toPlainString();
  }
}
