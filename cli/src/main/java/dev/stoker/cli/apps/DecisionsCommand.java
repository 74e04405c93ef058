package dev.stoker.cli.apps;

import dev.stoker.avro.Decision;
import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Output;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.Tail;
import dev.stoker.kafka.TailBuilder;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker decisions}. */
@Command(
    name = "decisions",
    description = "List each change in the number of runners, with its reason.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker decisions sdxl --since 1h",
      "  stoker decisions --last 10 --follow",
      "  stoker decisions sdxl --json | jq .workings"
    })
public final class DecisionsCommand implements Runnable {
  private static final int MOST_LISTED = 100_000;

  @Parameters(paramLabel = "APP", arity = "0..1", description = "The app (default: all).")
  private @Nullable String app;

  @Option(
      names = {"-f", "--follow"},
      description = "Go on to print new decisions as they are made.")
  private boolean follow;

  @Option(
      names = "--since",
      paramLabel = "TIME",
      description = "Only those of the last 10m, 2h, ...")
  private @Nullable Duration since;

  @Option(
      names = "--last",
      paramLabel = "N",
      description = "Only the latest N (default and most: " + MOST_LISTED + ").")
  private int last = MOST_LISTED;

  @Mixin private ClusterOptions clusterOptions;
  @Mixin private Output output;

  @Override
  public void run() {
    if (last < 0 || last > MOST_LISTED) {
      throw new CommandException("--last is " + last + "; it must be from 0 to " + MOST_LISTED);
    }
    Cluster cluster = clusterOptions.cluster();
    TailBuilder<Decision> source = Tail.of(cluster, Topic.DECISIONS);
    if (app != null) {
      if (AppViews.read(cluster, app).isEmpty()) {
        throw AppChanges.unknown(app, AppViews.read(cluster).values());
      }
      source.key(app);
    }
    if (since != null) {
      source.fromTime(Instant.now().minus(since).toEpochMilli());
    }
    try (Tail<Decision> tail = source.open()) {
      printPast(tail);
      // An error on the stream means that its reader, such as head, has gone.
      while (follow && !output.out().checkError()) {
        tail.poll(Duration.ofSeconds(1)).forEach(entry -> print(entry.value()));
      }
    }
  }

  /** Apps lie on different partitions, so their decisions are put in order of time first. */
  private void printPast(Tail<Decision> tail) {
    var latest =
        new PriorityQueue<Tail.Entry<Decision>>(
            Comparator.<Tail.Entry<Decision>>comparingLong(entry -> entry.value().getTime())
                .thenComparingLong(Tail.Entry::offset));
    tail.readToEnd(
        entry -> {
          latest.add(entry);
          if (latest.size() > last) {
            latest.remove();
          }
        });
    if (latest.size() == MOST_LISTED) {
      output.err().println("only the latest " + MOST_LISTED + " decisions are listed");
    } else if (latest.isEmpty() && !follow && !output.json()) {
      output.err().println("no decisions");
    }
    while (!latest.isEmpty()) {
      print(latest.remove().value());
    }
  }

  private void print(Decision decision) {
    output.print(decision, () -> DecisionLine.of(decision));
  }
}
