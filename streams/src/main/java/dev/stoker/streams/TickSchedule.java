package dev.stoker.streams;

import dev.stoker.avro.Event;
import dev.stoker.avro.Tick;
import dev.stoker.engine.Engine;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.Position;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Appends a tick for each app of one partition when its deadline passes.
 *
 * <p>Deadlines are in the broker's time, which need not be this machine's. So the wall clock is
 * never read: the broker's time is reckoned from the last timestamp it gave and a monotonic clock.
 * The first tick goes at once, to get such a timestamp, and one that proves early is sent again.
 */
final class TickSchedule implements AutoCloseable {
  private static final long RETRY_MILLIS = 500;

  /** A monotonic clock that can wake its user. */
  interface Alarm {
    long nowMillis();

    /** Replaces the previous setting. */
    void set(long delayMillis, Runnable action);

    void cancel();
  }

  private static final class Due {
    final String app;
    long deadline;

    /**
     * Time of this app's last tick. It is in the log, so it will reveal every deadline up to it.
     */
    long covered = Long.MIN_VALUE;

    boolean sending;

    Due(String app) {
      this.app = app;
    }
  }

  private final EventLog log;
  private final Alarm alarm;
  private final Map<String, Due> apps = new HashMap<>();
  private final TreeSet<Due> waiting =
      new TreeSet<>(
          Comparator.<Due>comparingLong(due -> due.deadline).thenComparing(due -> due.app));

  /** The broker's time less the alarm's. It errs low, by the time a message takes. */
  private long brokerLead = Long.MIN_VALUE;

  private boolean calibrated;
  private int inFlight;
  private long pausedUntil = Long.MIN_VALUE;
  private long wakeAt = Long.MAX_VALUE;
  private boolean closed;

  TickSchedule(EventLog log, Alarm alarm) {
    this.log = log;
    this.alarm = alarm;
  }

  /** Notes a time that the broker's clock has reached. */
  synchronized void observe(long logTime) {
    brokerLead = Math.max(brokerLead, logTime - alarm.nowMillis());
  }

  synchronized void set(String app, long deadline) {
    Due due = apps.computeIfAbsent(app, Due::new);
    waiting.remove(due);
    due.deadline = deadline;
    enqueue(due);
    arm();
  }

  private void enqueue(Due due) {
    if (due.sending) {
      return;
    }
    if (due.deadline == Engine.NEVER) {
      apps.remove(due.app);
    } else if (due.deadline > due.covered) {
      waiting.add(due);
    }
  }

  /** When the next tick should go, by the alarm's clock. */
  private long nextSendAt(long now) {
    if (closed || waiting.isEmpty() || (!calibrated && inFlight > 0)) {
      return Long.MAX_VALUE;
    }
    return Math.max(pausedUntil, calibrated ? waiting.first().deadline - brokerLead : now);
  }

  private void arm() {
    long now = alarm.nowMillis();
    long next = nextSendAt(now);
    // Most events push a deadline back. An alarm that rings early costs less than resetting it.
    if (next < wakeAt) {
      wakeAt = next;
      alarm.set(Math.max(0, next - now), this::sendDue);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // sent() takes both outcomes.
  private synchronized void sendDue() {
    long now = alarm.nowMillis();
    while (nextSendAt(now) <= now) {
      Due due = waiting.first();
      waiting.remove(due);
      due.sending = true;
      inFlight++;
      log.append(new Event(due.app, new Tick())).whenComplete((at, error) -> sent(due, at));
    }
    wakeAt = Long.MAX_VALUE;
    arm();
  }

  private synchronized void sent(Due due, @Nullable Position at) {
    inFlight--;
    due.sending = false;
    if (at == null) {
      pausedUntil = alarm.nowMillis() + RETRY_MILLIS;
    } else {
      due.covered = at.timestamp();
      brokerLead = at.timestamp() - alarm.nowMillis();
      calibrated = true;
    }
    enqueue(due);
    arm();
  }

  @Override
  public synchronized void close() {
    closed = true;
    alarm.cancel();
  }
}
