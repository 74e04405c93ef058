package dev.stoker.lab.log;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Event;
import dev.stoker.avro.ExportHeader;
import dev.stoker.avro.Payload;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Step;
import dev.stoker.avro.Tick;
import dev.stoker.engine.Engine;
import dev.stoker.engine.PayloadStore;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * An engine fed from a log. It opens in the state just before a span and steps through the span.
 */
public final class Playback implements AutoCloseable {
  /** Stands in for the call of a request submitted before a snapshot, which has no bodies. */
  public static final Payload UNKNOWN_PAYLOAD =
      new Payload("UNKNOWN", "/", List.of(), ByteBuffer.allocate(0), null);

  /** Each failure reads the log again from a snapshot. */
  private static final int MOST_FAILURES = 100;

  /** A step of the log, and what the engine makes of it now. */
  public record Played(Step step, Produced produced) {}

  private final String app;
  private final LogSource source;
  private final LogReader reader;
  private final Span span;
  private final long start;
  private final SortedSet<Long> failedAt = new TreeSet<>();
  private Engine engine;
  private @Nullable Step ahead;
  private long time;
  private long offset = -1;

  public static Playback open(LogSource source, Span span, LogSource.Content content) {
    LogReader reader = source.open(span, content);
    try {
      return new Playback(source, reader, span);
    } catch (RuntimeException e) {
      reader.close();
      throw e;
    }
  }

  private Playback(LogSource source, LogReader reader, Span span) {
    this.app = source.app();
    this.source = source;
    this.reader = reader;
    this.span = span;
    ExportHeader header = reader.header();
    engine = restore(app, reader.state(), header.getEngineVersion());
    ahead = reader.next();
    Long stateTime = header.getStartTime();
    time = stateTime != null ? stateTime : ahead != null ? ahead.getTime() : header.getEndTime();
    if (span.to() < time && stateTime != null) {
      throw new LogException(
          "what is kept of the log of %s begins at %s, after %s"
              .formatted(app, Times.local(time), Times.local(span.to())));
    }
    time = Math.min(time, span.to());
    start = Math.max(time, Math.min(span.from(), header.getEndTime()));
    while (ahead != null && Math.max(time, ahead.getTime()) < span.from()) {
      play(ahead);
    }
  }

  /** Applies the span's next step; null when there is none. */
  public @Nullable Played next() {
    return ahead == null || ahead.getTime() > span.to() ? null : play(ahead);
  }

  /** When the span's next step is, if it has one. */
  public OptionalLong nextTime() {
    return ahead == null || ahead.getTime() > span.to()
        ? OptionalLong.empty()
        : OptionalLong.of(Math.max(time, ahead.getTime()));
  }

  /** Applies the rest of the span. */
  public void finish() {
    while (next() != null) {
      // Only the state is wanted.
    }
  }

  public ExportHeader header() {
    return reader.header();
  }

  /** The offsets of the events on which the engine failed, and which were therefore skipped. */
  public List<Long> failedAt() {
    return List.copyOf(failedAt);
  }

  /** Not to be kept across steps: a failure replaces it. */
  public Engine engine() {
    return engine;
  }

  /** The span's start, or the earliest time that the log knows if that is later. */
  public long start() {
    return start;
  }

  /** The span's end, or the latest time that the log knows if that is earlier. */
  public long end() {
    return Math.min(span.to(), Math.max(Math.max(start, time), header().getEndTime()));
  }

  /**
   * The app at a time no earlier than the last step; empty if it was not yet deployed. An engine's
   * own view runs only to its last event, so a copy is told that time has passed.
   */
  public Optional<AppView> viewAt(long when) {
    if (!engine.exists()) {
      return Optional.empty();
    }
    AppView last = engine.view();
    Engine copy = restore(app, engine.snapshot(), Engine.VERSION);
    copy.apply(new Event(app, new Tick()), when, last.getLogOffset() + 1, new Produced());
    AppView view = copy.view();
    view.setLogOffset(Math.max(offset, last.getLogOffset()));
    return Optional.of(view);
  }

  /** The error for a span in which the app does not exist. */
  public LogException notDeployed() {
    return new LogException("the log has no app " + app + " at " + Times.local(end()));
  }

  @Override
  public void close() {
    reader.close();
  }

  /** An engine in a stored state, which runs on without the bodies that were submitted before. */
  public static Engine restore(String app, List<StateEntry> state, int engineVersion) {
    var payloads = new Payloads(PayloadStore.inMemory());
    try {
      return state.isEmpty() ? new Engine(app, payloads) : Engine.restore(app, state, payloads);
    } catch (RuntimeException e) {
      throw new LogException(
          "engine version %d cannot read the state of %s stored by engine version %d"
              .formatted(Engine.VERSION, app, engineVersion),
          e);
    }
  }

  private Played play(Step step) {
    var produced = new Produced();
    if (step.getEvent() != null) {
      try {
        engine.apply(step.getEvent(), step.getTime(), step.getOffset(), produced);
      } catch (RuntimeException e) {
        undo(step, e);
        produced = new Produced();
      }
      time = Math.max(time, step.getTime());
      offset = step.getOffset();
    }
    ahead = reader.next();
    return new Played(step, produced);
  }

  /** The controller sets aside an event on which the engine fails, as if it had never come. */
  private void undo(Step failed, RuntimeException failure) {
    failedAt.add(failed.getOffset());
    if (failedAt.size() > MOST_FAILURES) {
      throw new LogException(
          "the engine fails on more than %d events of %s, from offset %d on (%s); end the span before %s"
              .formatted(
                  MOST_FAILURES, app, failedAt.first(), failure, Times.local(failed.getTime())),
          failure);
    }
    try (LogReader again = source.open(Span.at(failed.getTime()), LogSource.Content.EVENTS)) {
      engine = restore(app, again.state(), again.header().getEngineVersion());
      for (Step s = again.next();
          s != null && s.getOffset() < failed.getOffset();
          s = again.next()) {
        if (s.getEvent() != null && !failedAt.contains(s.getOffset())) {
          engine.apply(s.getEvent(), s.getTime(), s.getOffset(), new Produced());
        }
      }
    }
  }

  private record Payloads(PayloadStore known) implements PayloadStore {
    @Override
    public void put(String requestId, Payload payload) {
      known.put(requestId, payload);
    }

    @Override
    public Payload get(String requestId) {
      Payload payload = known.get(requestId);
      return payload == null ? UNKNOWN_PAYLOAD : payload;
    }

    @Override
    public void remove(String requestId) {
      known.remove(requestId);
    }
  }
}
