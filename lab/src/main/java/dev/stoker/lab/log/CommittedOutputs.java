package dev.stoker.lab.log;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.OutputHorizons;
import dev.stoker.avro.Result;
import dev.stoker.avro.Step;
import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecordBase;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * What the controller committed for a range of an app's log offsets, merged from the four output
 * topics. Within each partition an app's records are already in order of log offset.
 */
final class CommittedOutputs {
  /** Brokers' clocks differ, so an output's timestamp can be a little before its event's. */
  private static final long CLOCK_MARGIN_MILLIS = 60_000;

  /** The log offsets whose outputs are wanted, the last excluded, and the time before the first. */
  record Range(long firstOffset, long endOffset, long startTime) {}

  private record Output(long logOffset, long time, Consumer<Step> addTo) {}

  private record Head(Output output, Feeds.Feed<Output> rest) {}

  private final Feeds feeds;
  private final String app;
  private final Range range;
  private final Function<List<TopicPartition>, Map<TopicPartition, Long>> ends;
  private final List<Feeds.Feed<Output>> opened = new ArrayList<>();
  private final PriorityQueue<Head> heads =
      new PriorityQueue<>(Comparator.comparingLong(head -> head.output().logOffset()));
  private final OutputHorizons horizons;

  CommittedOutputs(
      Cluster cluster,
      Feeds feeds,
      String app,
      Range range,
      Function<List<TopicPartition>, Map<TopicPartition, Long>> ends) {
    this.feeds = feeds;
    this.app = app;
    this.range = range;
    this.ends = ends;
    var decisions = AppRecords.keyedByApp(cluster, Topic.DECISIONS, app);
    var commands = AppRecords.keyedByApp(cluster, Topic.COMMANDS, app);
    var assignments =
        AppRecords.keyedOtherwise(cluster, Topic.ASSIGNMENTS, app, Assignment::getApp);
    var results = AppRecords.keyedOtherwise(cluster, Topic.RESULTS, app, Result::getApp);
    horizons =
        new OutputHorizons(
            open(Topic.DECISIONS, decisions, Step::getDecisions),
            open(Topic.COMMANDS, commands, Step::getCommands),
            open(Topic.ASSIGNMENTS, assignments, Step::getAssignments),
            open(Topic.RESULTS, results, Step::getResults));
    opened.forEach(this::takeHead);
  }

  OutputHorizons horizons() {
    return horizons;
  }

  /** Completes the next event's step; or, if outputs come before it, returns their own step. */
  @Nullable Step attach(@Nullable Step event) {
    Head head = heads.peek();
    Step step = event;
    if (head != null && (event == null || head.output().logOffset() < event.getOffset())) {
      step = ClusterLog.step(head.output().logOffset(), head.output().time(), null);
    }
    while (head != null && step != null && head.output().logOffset() == step.getOffset()) {
      heads.remove();
      head.output().addTo().accept(step);
      takeHead(head.rest());
      head = heads.peek();
    }
    return step;
  }

  private void takeHead(Feeds.Feed<Output> feed) {
    Output output = feed.next();
    if (output != null) {
      heads.add(new Head(output, feed));
    }
  }

  /** Starts reading a topic, and returns its horizons. */
  private <T extends SpecificRecordBase> List<Long> open(
      Topic<T> topic, AppRecords<T> records, Function<Step, List<T>> place) {
    List<TopicPartition> all = feeds.partitions(topic);
    List<TopicPartition> read =
        records.inOnePartition() ? List.of(all.get(Cluster.partitionOf(app, all.size()))) : all;
    Map<TopicPartition, Long> last = ends.apply(read);
    feeds
        .offsetsAt(read, range.startTime() - CLOCK_MARGIN_MILLIS)
        .forEach(
            (partition, first) -> {
              long end = Objects.requireNonNull(last.get(partition));
              opened.add(feeds.open(partition, first, end, r -> wanted(records.decode(r), place)));
            });
    return feeds.horizons(all, System.currentTimeMillis());
  }

  /** An operator's command has log offset -1, and so is in no range. */
  private <T extends SpecificRecordBase> @Nullable Output wanted(
      @Nullable T value, Function<Step, List<T>> place) {
    if (value == null) {
      return null;
    }
    long offset = (Long) value.get("logOffset");
    return offset < range.firstOffset() || offset >= range.endOffset()
        ? null
        : new Output(offset, (Long) value.get("time"), step -> place.apply(step).add(value));
  }
}
