package dev.stoker.cli.insight;

import dev.stoker.cli.common.Terminal;
import dev.stoker.lab.log.LogSource;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.log.Times;
import java.io.PrintWriter;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A mixin for commands that read a span of an app's log. */
public final class LogOptions {
  @Option(
      names = "--from",
      paramLabel = "T",
      converter = TimeConverter.class,
      order = 80,
      description =
          "Begin here (default: as early as the log allows). Write " + TimeConverter.FORMS + ".")
  private @Nullable Instant from;

  @Option(
      names = "--to",
      paramLabel = "T",
      converter = TimeConverter.class,
      order = 81,
      description = "End here (default: the log's end).")
  private @Nullable Instant to;

  @Mixin SourceOptions where;

  public LogSource source(@Nullable String app) {
    return where.source(app);
  }

  public Span span() {
    return new Span(
        from == null ? Long.MIN_VALUE : from.toEpochMilli(),
        to == null ? Long.MAX_VALUE : to.toEpochMilli());
  }

  /** Says so if the log does not reach back as far as was asked. */
  void noteStart(String app, long start, PrintWriter err) {
    if (from != null && start > from.toEpochMilli()) {
      err.println(
          Terminal.safe("the log of " + app + " reaches back only to " + Times.local(start)));
    }
  }
}
