package dev.stoker.lab.bench;

import dev.stoker.avro.Forecast;
import dev.stoker.engine.scaling.Policy;
import dev.stoker.engine.scaling.Pool;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Runs the {@link KpaDecider} on our engine, every two seconds. It gets our central queue, and idle
 * runners stop first, both of which flatter it. It lives for one simulation, so it saves nothing.
 */
final class KpaPolicy implements Policy {
  private static final long TICK_MILLIS = 2000;
  private static final int PANIC_WINDOWS_PER_STABLE = 10;

  /** What the windows average. */
  enum Metric {
    CONCURRENCY,
    RPS
  }

  private final KpaDecider decider;
  private final Metric metric;
  private final int stableTicks;
  private final int panicTicks;

  /** The running total at each of the last ticks, in a ring. */
  private final long[] totals;

  /** Request-milliseconds in flight, or a thousand for each arrival. */
  private long total;

  private long ticks;
  private long ticksSinceIdle;
  private long countedUntil = -1;
  private long nextTick;
  private int inFlight;
  private int ready;
  private int wanted;

  KpaPolicy(KpaDecider.Rules rules, Metric metric) {
    this.metric = metric;
    decider = new KpaDecider(rules);
    stableTicks = (int) Math.max(1, rules.stableWindowMillis() / TICK_MILLIS);
    panicTicks = Math.max(1, stableTicks / PANIC_WINDOWS_PER_STABLE);
    totals = new long[stableTicks + 1];
  }

  @Override
  public void requestArrived(long now) {
    catchUp(now);
    total += metric == Metric.RPS ? 1000 : 0;
  }

  @Override
  public void requestStarted(long now, long arrivedAt) {}

  @Override
  public void requestFinished(long now, long arrivedAt, long durationMillis) {}

  @Override
  public void runnerReady(long now, long coldStartMillis) {}

  @Override
  public Advice advise(long now, Pool pool) {
    catchUp(now);
    inFlight = pool.queued() + pool.running();
    ready = pool.ready();
    return new Advice(wanted, 0, false);
  }

  /**
   * While the means can only fall, the ticks before the count may fall are taken later, in one go.
   */
  @Override
  public long nextDeadline(long now, Pool pool) {
    boolean mayRise = inFlight > 0 || total != totals[slot(ticks)];
    if (mayRise || (ready > wanted && ticksSinceIdle > 0)) {
      return nextTick;
    }
    return wanted == 0 ? Long.MAX_VALUE : Math.max(nextTick, decider.holdsUntil());
  }

  @Override
  public String explain(long now, Pool pool) {
    return "KPA wants " + wanted;
  }

  @Override
  public @Nullable Forecast forecast(long now, Pool pool) {
    return null;
  }

  @Override
  public ByteBuffer save() {
    return ByteBuffer.allocate(0);
  }

  private void catchUp(long now) {
    if (countedUntil < 0) {
      countedUntil = now;
      nextTick = now + TICK_MILLIS;
    }
    for (; nextTick <= now; nextTick += TICK_MILLIS) {
      countTo(nextTick);
      totals[slot(++ticks)] = total;
      boolean idle = total == totals[slot(ticks - stableTicks)];
      ticksSinceIdle = idle ? 0 : ticksSinceIdle + 1;
      wanted = decider.decide(nextTick, ready, mean(stableTicks), mean(panicTicks));
    }
    countTo(now);
  }

  private void countTo(long time) {
    total += metric == Metric.CONCURRENCY ? inFlight * (time - countedUntil) : 0;
    countedUntil = time;
  }

  /** After a whole window without load, the mean is taken over the time since load began. */
  private double mean(int windowTicks) {
    long span = Math.max(1, Math.min(windowTicks, ticksSinceIdle));
    return (double) (total - totals[slot(ticks - span)]) / (span * TICK_MILLIS);
  }

  private int slot(long tick) {
    return Math.floorMod(tick, totals.length);
  }
}
