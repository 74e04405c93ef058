package dev.stoker.cli.runners;

import dev.stoker.avro.LogBatch;
import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Output;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker logs}. */
@Command(
    name = "logs",
    description = "Show what an app's servers have printed, those that have gone included.",
    footer = {
      "%nExamples:",
      "  stoker logs sdxl",
      "  stoker logs sdxl sdxl-3 --tail 1000",
      "  stoker logs sdxl --since 10m --follow"
    })
public final class LogsCommand implements Runnable {
  private static final int MAX_TAIL = 100_000;
  private static final Pattern COLOUR = Pattern.compile("\\e\\[[0-9;]*m");
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("MM-dd HH:mm:ss").withZone(ZoneId.systemDefault());

  /** One line of output. */
  record Line(Instant time, String runner, String line) {}

  @Parameters(index = "0", paramLabel = "APP", description = "The app.")
  private String app;

  @Parameters(index = "1", arity = "0..1", paramLabel = "RUNNER", description = "Only this runner.")
  private @Nullable String runner;

  @Option(names = "--tail", paramLabel = "N", description = "Show the last N lines (default: 200).")
  private int tailLines = 200;

  @Option(names = "--since", paramLabel = "DURATION", description = "Leave out older lines.")
  private @Nullable Duration since;

  @Option(
      names = {"-f", "--follow"},
      description = "Go on showing new lines.")
  private boolean follow;

  @Mixin private Output output;
  @Mixin private ClusterOptions clusterOptions;

  private boolean found;

  @Override
  public void run() {
    if (tailLines < 0 || tailLines > MAX_TAIL) {
      throw new CommandException("--tail is " + tailLines + "; it must be from 0 to " + MAX_TAIL);
    }
    Cluster cluster = clusterOptions.cluster();
    long from = since == null ? 0 : System.currentTimeMillis() - since.toMillis();
    try (Tail<LogBatch> tail = Tail.of(cluster, Topic.LOGS).key(app).fromTime(from).open()) {
      showLast(tail);
      if (!found) {
        explainSilence(cluster);
      }
      // checkError is how a closed pipe shows, as after 'stoker logs -f APP | head'.
      while (follow && !output.out().checkError()) {
        tail.poll(Duration.ofSeconds(1)).forEach(entry -> split(entry.value(), this::print));
      }
    }
  }

  private void showLast(Tail<LogBatch> tail) {
    Deque<Line> last = new ArrayDeque<>();
    Consumer<Line> keep =
        line -> {
          last.addLast(line);
          if (last.size() > tailLines) {
            last.removeFirst();
          }
        };
    tail.readToEnd(entry -> split(entry.value(), keep));
    last.forEach(this::print);
  }

  private void explainSilence(Cluster cluster) {
    if (AppViews.read(cluster, app).isEmpty()) {
      throw new CommandException("there is no app '" + app + "'; 'stoker status' lists them");
    }
    if (runner != null && !runner.matches(Pattern.quote(app) + "-[0-9]+")) {
      throw new CommandException(
          "'" + runner + "' is not a runner of " + app + "; their ids are like " + app + "-1");
    }
    output.err().println("No output from " + (runner == null ? app : runner) + ".");
  }

  private void split(LogBatch batch, Consumer<Line> lines) {
    if (runner != null && !runner.equals(batch.getRunner())) {
      return;
    }
    found = true;
    Instant time = Instant.ofEpochMilli(batch.getTime());
    if (batch.getDropped() > 0) {
      String gap = "stoker: " + batch.getDropped() + " lines were over the rate limit";
      lines.accept(new Line(time, batch.getRunner(), gap));
    }
    batch.getLines().forEach(text -> lines.accept(new Line(time, batch.getRunner(), text)));
  }

  private void print(Line line) {
    String text = COLOUR.matcher(line.line()).replaceAll("");
    output.print(line, () -> TIME.format(line.time()) + "  " + line.runner() + "  " + text);
  }
}
