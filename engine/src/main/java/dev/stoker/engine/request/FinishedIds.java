package dev.stoker.engine.request;

import dev.stoker.engine.collect.Lookup;
import dev.stoker.engine.state.FinishedBatch;
import dev.stoker.engine.store.Changes;
import dev.stoker.engine.store.Entity;
import dev.stoker.engine.store.StateCodec;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/**
 * The ids of an app's latest 50,000 finished requests, for a day, so that a repeated submit is not
 * run again. They are stored in batches: an entry for each would double the store's traffic.
 */
public final class FinishedIds {
  public static final String KEY_PREFIX = "finished/";

  private static final int BATCH_SIZE = 100;
  private static final int MOST_BATCHES = 501;
  private static final long KEEP_MILLIS = 24 * 3600 * 1000L;

  private static final class Batch extends Entity {
    final FinishedBatch state;

    Batch(FinishedBatch state) {
      this.state = state;
    }

    boolean hasExpired(int index, long now) {
      return state.getTimes().get(index) + KEEP_MILLIS <= now;
    }

    @Override
    public String key() {
      return KEY_PREFIX + state.getNumber();
    }

    @Override
    public ByteBuffer encode() {
      return StateCodec.encode(FinishedBatch.getEncoder(), state);
    }
  }

  private final Changes changes;
  private final ArrayDeque<Batch> batches = new ArrayDeque<>(2);
  private final Lookup<Batch> byId = new Lookup<>();

  public FinishedIds(Changes changes) {
    this.changes = changes;
  }

  /** Takes back a stored batch. They must come in order of number. */
  public void restore(FinishedBatch state) {
    Batch batch = new Batch(state);
    state.setIds(new ArrayList<>(state.getIds()));
    state.setTimes(new ArrayList<>(state.getTimes()));
    state.getIds().forEach(id -> byId.put(id, batch));
    batches.add(batch);
    changes.restored(batch);
  }

  /** A quiet app keeps its last batches for longer than a day, so each id's own time decides. */
  public boolean contains(String id, long now) {
    Batch batch = byId.get(id);
    return batch != null && !batch.hasExpired(batch.state.getIds().lastIndexOf(id), now);
  }

  public void add(String id, long now) {
    Batch batch = batches.peekLast();
    if (batch == null || batch.state.getIds().size() == BATCH_SIZE) {
      long number = batch == null ? 0 : batch.state.getNumber() + 1;
      batch = new Batch(new FinishedBatch(number, new ArrayList<>(), new ArrayList<>()));
      batches.add(batch);
    }
    batch.state.getIds().add(id);
    batch.state.getTimes().add(now);
    byId.put(id, batch);
    changes.changed(batch);
    forgetOldest(now);
  }

  public List<Entity> entities() {
    return new ArrayList<>(batches);
  }

  /** One batch at a time, which keeps pace with additions and keeps every event cheap. */
  private void forgetOldest(long now) {
    Batch oldest = batches.getFirst();
    if (batches.size() > MOST_BATCHES || oldest.hasExpired(oldest.state.getIds().size() - 1, now)) {
      batches.removeFirst();
      // An id that was used again belongs to a later batch.
      oldest.state.getIds().forEach(id -> byId.remove(id, oldest));
      changes.removed(oldest);
    }
  }
}
