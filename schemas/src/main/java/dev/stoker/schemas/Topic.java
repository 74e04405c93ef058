package dev.stoker.schemas;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Assignment;
import dev.stoker.avro.Chunk;
import dev.stoker.avro.Command;
import dev.stoker.avro.DeadLetter;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Event;
import dev.stoker.avro.LogBatch;
import dev.stoker.avro.Request;
import dev.stoker.avro.Result;
import dev.stoker.avro.Snapshot;
import java.util.List;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;

/** One of Stoker's topics: its name, the type of its values and how they are keyed. */
public final class Topic<T extends SpecificRecord> {
  /** The prefix of topic names unless another is set. */
  public static final String DEFAULT_PREFIX = "stoker";

  private static final int MIB = 1 << 20;

  public static final Topic<Request> REQUESTS =
      new Topic<>("requests", Request.class, Request::getApp, 8 * MIB);
  public static final Topic<Event> EVENTS = new Topic<>("events", Event.class, Event::getApp, MIB);
  public static final Topic<Decision> DECISIONS =
      new Topic<>("decisions", Decision.class, Decision::getApp, 4 * MIB);
  public static final Topic<Command> COMMANDS =
      new Topic<>("commands", Command.class, Command::getApp, 4 * MIB);
  public static final Topic<Assignment> ASSIGNMENTS =
      new Topic<>("assignments", Assignment.class, Assignment::getRunner, 4 * MIB);
  public static final Topic<Result> RESULTS =
      new Topic<>("results", Result.class, Result::getRequestId, 4 * MIB);
  public static final Topic<AppView> APPS =
      new Topic<>("apps", AppView.class, AppView::getApp, 4 * MIB);
  public static final Topic<Chunk> DATA =
      new Topic<>("data", Chunk.class, Chunk::getRequestId, MIB);
  public static final Topic<Snapshot> SNAPSHOTS =
      new Topic<>("snapshots", Snapshot.class, Snapshot::getApp, 4 * MIB);
  public static final Topic<LogBatch> LOGS =
      new Topic<>("logs", LogBatch.class, LogBatch::getApp, MIB);
  public static final Topic<DeadLetter> DEAD_LETTERS =
      new Topic<>("dead-letters", DeadLetter.class, DeadLetter::getTopic, MIB);

  public static final List<Topic<?>> ALL =
      List.of(
          REQUESTS,
          EVENTS,
          DECISIONS,
          COMMANDS,
          ASSIGNMENTS,
          RESULTS,
          APPS,
          DATA,
          SNAPSHOTS,
          LOGS,
          DEAD_LETTERS);

  private final String suffix;
  private final Class<T> type;
  private final Function<T, String> key;
  private final int maxValueBytes;

  private Topic(String suffix, Class<T> type, Function<T, String> key, int maxValueBytes) {
    this.suffix = suffix;
    this.type = type;
    this.key = key;
    this.maxValueBytes = maxValueBytes;
  }

  /** The name in Kafka, such as {@code stoker.results}. */
  public String name(String prefix) {
    return prefix + "." + suffix;
  }

  /** The Schema Registry's subject for the values. */
  public String subject(String prefix) {
    return name(prefix) + "-value";
  }

  /** The key that goes with a value. It is written as UTF-8. */
  public String key(T value) {
    return key.apply(value);
  }

  /** The size beyond which a value is neither written nor read. */
  public int maxValueBytes() {
    return maxValueBytes;
  }

  /** The schema with which this release writes the values. */
  public Schema schema() {
    return codec().schema();
  }

  AvroCodec<T> codec() {
    return AvroCodec.of(type);
  }

  @Override
  public String toString() {
    return suffix;
  }
}
