package dev.stoker.lab.log;

import dev.stoker.avro.Event;
import dev.stoker.avro.ExportHeader;
import dev.stoker.avro.OutputHorizons;
import dev.stoker.avro.Snapshot;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Step;
import dev.stoker.engine.Engine;
import dev.stoker.engine.config.ConfigCheck;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * An app's log in Kafka. Reading writes nothing, joins no group and creates no topic.
 *
 * <p>Like the controller, it takes only the readable records that have the app's key, lie in that
 * key's partition and name the app.
 */
public final class ClusterLog implements LogSource {
  private final Cluster cluster;
  private final String app;

  public ClusterLog(Cluster cluster, String app) {
    if (!ConfigCheck.isAppName(app)) {
      throw new LogException(
          "'" + app + "' is not an app's name, which has 1 to 63 letters, digits, '-', '_' or '.'");
    }
    this.cluster = cluster;
    this.app = app;
  }

  @Override
  public String app() {
    return app;
  }

  @Override
  public LogReader open(Span span, Content content) {
    cluster.checkReachable();
    var feeds = new Feeds(cluster);
    try {
      return new Reader(feeds, span, content);
    } catch (RuntimeException e) {
      feeds.close();
      throw e instanceof KafkaException ? cluster.explain(e) : e;
    }
  }

  static Step step(long offset, long time, @Nullable Event event) {
    return new Step(
        offset,
        time,
        event,
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>());
  }

  private final class Reader implements LogReader {
    private final Feeds feeds;
    private final @Nullable Snapshot snapshot;
    private final ExportHeader header;
    private final Feeds.Feed<Step> events;
    private final @Nullable CommittedOutputs outputs;

    Reader(Feeds feeds, Span span, Content content) {
      this.feeds = feeds;
      TopicPartition log = feeds.partition(Topic.EVENTS, app);
      long oldest = feeds.firstOffset(log);
      snapshot = startingPoint(feeds, span.from(), oldest);
      long first = snapshot == null ? 0 : Math.max(oldest, snapshot.getLogOffset() + 1);
      long endTime = System.currentTimeMillis();
      long end = feeds.endOffset(log);
      if (content == Content.EVENTS) {
        outputs = null;
      } else {
        try (var commits = new Commits(cluster)) {
          long committed = commits.offset(log);
          if (committed < end) {
            Long pending =
                feeds.open(log, Math.max(first, committed), end, r -> r.timestamp()).next();
            endTime = pending == null ? endTime : pending;
          }
          end = committed;
          long startTime = snapshot == null ? 0 : snapshot.getTime();
          var range = new CommittedOutputs.Range(first, end, startTime);
          outputs = new CommittedOutputs(cluster, feeds, app, range, commits::highWatermarks);
        }
      }
      var records = AppRecords.keyedByApp(cluster, Topic.EVENTS, app);
      events = feeds.open(log, first, end, record -> stepOf(record, records.decode(record)));
      header =
          new ExportHeader(
              ExportFile.FORMAT_VERSION,
              app,
              snapshot == null ? Engine.VERSION : snapshot.getEngineVersion(),
              snapshot == null ? null : snapshot.getTime(),
              endTime,
              /* bodies= */ true,
              outputs == null
                  ? new OutputHorizons(List.of(), List.of(), List.of(), List.of())
                  : outputs.horizons());
    }

    @Override
    public ExportHeader header() {
      return header;
    }

    @Override
    public List<StateEntry> state() {
      return snapshot == null ? List.of() : snapshot.getEntries();
    }

    @Override
    public @Nullable Step next() {
      Step event = events.peek();
      Step step = outputs == null ? event : outputs.attach(event);
      if (event != null && step != null && step.getEvent() != null) {
        events.next();
      }
      return step;
    }

    @Override
    public void close() {
      feeds.close();
    }
  }

  private static @Nullable Step stepOf(ConsumerRecord<?, ?> record, @Nullable Event event) {
    return event == null ? null : step(record.offset(), record.timestamp(), event);
  }

  /** The snapshot to begin from; null to begin with a log that is still whole. */
  private @Nullable Snapshot startingPoint(Feeds feeds, long time, long oldestOffset) {
    var snapshots = new Snapshots(cluster, feeds, app);
    Predicate<Snapshot> joinsTheLog = snapshot -> snapshot.getLogOffset() + 1 >= oldestOffset;
    Snapshot found = snapshots.before(time, joinsTheLog);
    if (found != null || oldestOffset == 0) {
      return found;
    }
    found = snapshots.earliest(joinsTheLog);
    if (found != null) {
      return found;
    }
    // Records removed after a snapshot do not matter if they were all of other apps.
    long last =
        AppViews.read(cluster, app)
            .orElseThrow(() -> new LogException("the log has no app " + app))
            .getLogOffset();
    found = snapshots.earliest(snapshot -> snapshot.getLogOffset() == last);
    if (found == null) {
      throw new LogException(
          "retention has removed the beginning of the log of %s, and no snapshot follows it; the controller takes one when the app is next active"
              .formatted(app));
    }
    return found;
  }
}
