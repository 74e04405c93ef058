package dev.stoker.engine.scaling;

import dev.stoker.avro.Forecast;
import dev.stoker.avro.Scaling;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Recommends a runner count in place of the signals, buffers and windows; the limits still apply.
 * It is part of the engine: no clock, no unseeded randomness, bounded state and bounded work per
 * call. A policy made from {@link #save} must behave exactly as the one that was saved.
 */
public interface Policy {
  /** Makes an app's policy when it is deployed or restored, and again when its settings change. */
  @FunctionalInterface
  interface Factory {
    /** Returns null for settings that the plain pipeline should serve. */
    @Nullable Policy create(Scaling scaling, @Nullable ByteBuffer saved);
  }

  /** The count to hold, and how to treat the runners beyond it. */
  record Advice(int runners, long keepAliveMillis, boolean finishStarts) {}

  void requestArrived(long now);

  /** A request's first attempt was assigned. */
  void requestStarted(long now, long arrivedAt);

  /** An admitted request had its outcome; the duration is -1 if it was not running. */
  void requestFinished(long now, long arrivedAt, long durationMillis);

  void runnerReady(long now, long coldStartMillis);

  /** Called once after every event. */
  Advice advise(long now, Pool pool);

  /** When to call {@link #advise} if nothing happens before: after now, or the greatest long. */
  long nextDeadline(long now, Pool pool);

  /** The last advice in words. This must change nothing. */
  String explain(long now, Pool pool);

  /** The numbers behind the last advice. This must change nothing. */
  @Nullable Forecast forecast(long now, Pool pool);

  ByteBuffer save();
}
