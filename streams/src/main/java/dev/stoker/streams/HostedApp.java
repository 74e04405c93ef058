package dev.stoker.streams;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Event;
import dev.stoker.avro.Load;
import dev.stoker.avro.Snapshot;
import dev.stoker.engine.Engine;
import java.util.ArrayList;
import java.util.List;

/** One app's engine, which runs ahead of the stores until {@link #save}. */
final class HostedApp {
  /** A larger state could outlast the transaction that writes it, again and again. */
  private static final int MAX_SNAPSHOT_REQUESTS = 200_000;

  /** How soon to tick again after the engine fails. */
  private static final long RETRY_MILLIS = 1_000;

  private record Applied(Event event, long timestamp, long offset) {}

  final String name;

  /** The controller's own time, for pacing views and for eviction. No decision depends on these. */
  long usedAt;

  long viewDueAt;
  boolean viewOwed;

  private final AppStores stores;
  private final PendingPayloads payloads;
  private final List<Applied> unsaved = new ArrayList<>();
  private Engine engine;
  private Bookmark saved;
  private long lastOffset;
  private long lastTime;
  private long deadline;
  private long snapshotTime;

  HostedApp(String name, AppStores stores) {
    this.name = name;
    this.stores = stores;
    this.payloads = new PendingPayloads(name, stores);
    this.engine = Engine.restore(name, stores.entries(name), payloads);
    this.saved = stores.bookmark(name);
    this.lastOffset = saved.offset();
    this.lastTime = saved.time();
    this.deadline = saved.deadline();
    this.snapshotTime = saved.snapshotTime();
  }

  /**
   * Whether the state already holds this event, as it does after the controllers' offsets expire or
   * are reset. The time tells that case from a log that was deleted and begun again.
   */
  boolean hasApplied(long timestamp, long offset) {
    return offset <= lastOffset && timestamp <= lastTime;
  }

  /** Applies an event. If that throws, the app and the outbox are as if it had never come. */
  void apply(Event event, long timestamp, long offset, Outbox outbox) {
    try {
      engine.apply(event, timestamp, offset, outbox);
      deadline = engine.nextDeadline();
      lastOffset = offset;
      lastTime = Math.max(lastTime, timestamp);
      unsaved.add(new Applied(event, timestamp, offset));
    } catch (RuntimeException e) {
      rebuild(outbox);
      deadline = Math.max(deadline, timestamp + RETRY_MILLIS);
      throw e;
    }
  }

  private void rebuild(Outbox outbox) {
    payloads.discard();
    engine = Engine.restore(name, stores.entries(name), payloads);
    for (Applied earlier : unsaved) {
      outbox.discard();
      engine.apply(earlier.event(), earlier.timestamp(), earlier.offset(), outbox);
    }
    outbox.discard();
  }

  boolean exists() {
    return engine.exists();
  }

  long deadline() {
    return deadline;
  }

  AppView view() {
    return engine.view();
  }

  /** The state after the event just applied, if the interval has passed since the last time. */
  List<Snapshot> snapshotIfDue(long timestamp, long intervalMillis) {
    if (timestamp - snapshotTime < intervalMillis) {
      return List.of();
    }
    snapshotTime = timestamp;
    AppView view = engine.view();
    Load load = view.getLoad();
    if (load.getQueued() + load.getRunning() > MAX_SNAPSHOT_REQUESTS) {
      return List.of();
    }
    return SnapshotParts.split(view, engine.snapshot());
  }

  void save() {
    engine.drainChanges(stores.sink(name));
    payloads.save();
    unsaved.clear();
    var bookmark = new Bookmark(lastOffset, lastTime, deadline, snapshotTime, viewOwed);
    if (!bookmark.equals(saved)) {
      stores.putBookmark(name, bookmark);
      saved = bookmark;
    }
  }
}
