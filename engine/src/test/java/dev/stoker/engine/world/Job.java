package dev.stoker.engine.world;

/** What a server does with a request. */
public final class Job {
  final long millis;
  int status = 200;
  long tokens;
  boolean crashes;
  boolean ignoresCancel;
  boolean streams;

  private Job(long millis) {
    this.millis = millis;
  }

  public static Job of(double seconds) {
    return new Job(Math.round(seconds * 1000));
  }

  public Job answering(int status) {
    this.status = status;
    return this;
  }

  public Job generating(long tokens) {
    this.tokens = tokens;
    return this;
  }

  public Job crashing() {
    crashes = true;
    return this;
  }

  public Job ignoringCancel() {
    ignoresCancel = true;
    return this;
  }

  public Job streaming() {
    streams = true;
    return this;
  }
}
