package dev.stoker.streams;

/** A monotonic clock that moves only when told to. */
final class FakeAlarm implements TickSchedule.Alarm {
  private long now = -7_000;
  private long ringAt;
  private Runnable action;

  void advance(long millis) {
    long end = now + millis;
    while (action != null && ringAt <= end) {
      now = Math.max(now, ringAt);
      Runnable due = action;
      action = null;
      due.run();
    }
    now = end;
  }

  @Override
  public long nowMillis() {
    return now;
  }

  @Override
  public void set(long delayMillis, Runnable newAction) {
    ringAt = now + delayMillis;
    action = newAction;
  }

  @Override
  public void cancel() {
    action = null;
  }
}
