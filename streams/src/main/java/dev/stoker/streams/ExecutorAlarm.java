package dev.stoker.streams;

import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** An alarm on real time. Its {@link TickSchedule} calls it under a lock. */
final class ExecutorAlarm implements TickSchedule.Alarm {
  private final ScheduledExecutorService executor;
  private @Nullable Future<?> pending;

  ExecutorAlarm(ScheduledExecutorService executor) {
    this.executor = executor;
  }

  @Override
  public long nowMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }

  @Override
  public void set(long delayMillis, Runnable action) {
    cancel();
    pending = executor.schedule(action, delayMillis, TimeUnit.MILLISECONDS);
  }

  @Override
  public void cancel() {
    if (pending != null) {
      pending.cancel(false);
    }
  }
}
