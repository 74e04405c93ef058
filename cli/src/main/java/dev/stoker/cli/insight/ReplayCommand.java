package dev.stoker.cli.insight;

import static dev.stoker.cli.common.Figures.count;

import dev.stoker.cli.common.Columns;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Json;
import dev.stoker.cli.common.Output;
import dev.stoker.lab.explain.Moment;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.log.Times;
import dev.stoker.lab.replay.Difference;
import dev.stoker.lab.replay.Replay;
import dev.stoker.lab.replay.ReplayReport;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker replay}. */
@Command(
    name = "replay",
    description = {
      "Run an app's log through the engine again, and compare each output with the committed one.",
      "It writes nothing, so it is safe on a live cluster. It exits with 1 if anything differs."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker replay sdxl --from 1h",
      "  stoker replay --file sdxl.avro --json",
      "  stoker replay sdxl --at 14:02:11"
    })
public final class ReplayCommand implements Callable<Integer> {
  @Parameters(paramLabel = "APP", arity = "0..1", description = "The app; a file names its own.")
  private @Nullable String app;

  @Option(
      names = "--at",
      paramLabel = "T",
      converter = TimeConverter.class,
      description = "Compare nothing, and print the whole state at this moment.")
  private @Nullable Instant at;

  @Mixin private LogOptions log;
  @Mixin private Output output;

  @Override
  public Integer call() {
    if (at != null) {
      if (!log.span().equals(Span.ALL)) {
        throw new CommandException("--at is one moment, so it takes no --from or --to");
      }
      Moment moment = Moment.at(log.source(app), at.toEpochMilli());
      output.print(moment, () -> state(moment));
      return 0;
    }
    ReplayReport report = Replay.run(log.source(app), log.span());
    log.noteStart(report.app(), report.from(), output.err());
    output.print(report, () -> text(report));
    return report.differences() == 0 ? 0 : 1;
  }

  private static String state(Moment moment) {
    var entries = new Columns();
    moment.state().forEach((key, value) -> entries.row(key, Json.line(value)));
    return ExplainText.app(moment.view()) + "\nThe engine's state:\n" + entries;
  }

  private static String text(ReplayReport report) {
    var facts = new Columns();
    facts.row("App", report.app() + ", " + Times.between(report.from(), report.to()));
    facts.row(
        "Replayed",
        count(report.events(), "event") + ", on engine version " + report.engineVersion());
    facts.row(
        "Compared",
        String.join(
            ", ",
            count(report.decisions(), "decision"),
            count(report.commands(), "command"),
            count(report.assignments(), "assignment"),
            count(report.results(), "result")));
    if (report.unchecked() > 0) {
      facts.row(
          "Unchecked",
          count(report.unchecked(), "output")
              + ", older than what retention has left of their topics");
    }
    if (!report.engineFailedAt().isEmpty()) {
      facts.row(
          "Skipped",
          "the events on which the engine fails, at offsets " + list(report.engineFailedAt()));
    }
    if (report.logEngineVersions().stream()
        .anyMatch(version -> version != report.engineVersion())) {
      facts.row(
          "Version",
          "the log was written by engine version %s and this is %d, which may decide otherwise; the release that wrote a span replays it exactly"
              .formatted(list(report.logEngineVersions()), report.engineVersion()));
    }
    facts.row("Differences", report.differences() == 0 ? "none" : count(report.differences()));
    Difference first = report.firstDifference();
    return first == null ? facts.toString() : facts + "\n" + difference(first);
  }

  private static String difference(Difference first) {
    var sides = new Columns();
    sides.row("  committed", first.committed() == null ? "nothing" : Json.line(first.committed()));
    sides.row("  replayed", first.replayed() == null ? "nothing" : Json.line(first.replayed()));
    if (!first.fields().isEmpty()) {
      sides.row("  differs in", list(first.fields()));
    }
    var events = new Columns();
    first
        .events()
        .forEach(
            each ->
                events.row(
                    "  " + each.logOffset(),
                    Times.clock(each.time()),
                    each.type(),
                    Json.line(each.event())));
    return "The first differing %s is at log offset %d, %s:\n%s\nThe events up to it:\n%s"
        .formatted(first.kind(), first.logOffset(), Times.local(first.time()), sides, events);
  }

  private static String list(List<?> items) {
    return items.stream().map(String::valueOf).collect(Collectors.joining(", "));
  }
}
