package dev.stoker.engine.objective;

import java.util.List;
import java.util.stream.DoubleStream;

/**
 * Imaginary pools of every size, fed the real arrivals, which tell how many slots each request
 * needed to start in time, whatever the real pool was.
 *
 * <p>A pool is one number, the requests in it. It gains and loses the real arrivals and finishes,
 * and drifts by the difference between its busy slots and the real ones, over the mean duration. So
 * a pool of a thousand slots costs no more than a pool of one, and no duration is needed before it
 * is known.
 */
final class ShadowPools {
  /** Sizes in slots: every one up to 14, and then 15% apart. */
  private static final double[] SIZES =
      DoubleStream.iterate(
              1, size -> size < 2e6, size -> Math.max(size + 1, Math.floor(size * 1.15)))
          .toArray();

  private static final double NEGLIGIBLE_REQUESTS = 1e-3;

  private final double[] inFlight;

  /** The pools from this one up have no queue and are alike, so it stands for them all. */
  private int top;

  ShadowPools(List<Double> saved) {
    inFlight = Doubles.array(saved, SIZES.length);
    top = saved.size() - 1;
  }

  boolean isOpen() {
    return top >= 0;
  }

  /** Begins, with so many requests in every pool. */
  void open(double requests) {
    top = 0;
    inFlight[0] = requests;
    widen();
  }

  /** The requests that would be running if none ever had to wait. */
  double unhindered() {
    return Math.max(0, inFlight[top]);
  }

  void arrived() {
    add(1);
    widen();
  }

  void finished() {
    add(-1);
  }

  void pass(double span, int running, Timing timing) {
    double durations = span / timing.duration();
    double left = StrictMath.exp(-durations);
    inFlight[top] = running + (inFlight[top] - running) * left;
    // A longer queue would have been rescued by new runners; but no pool, however it is helped,
    // holds fewer requests than the one where none waits.
    double longestQueuePerSlot = (timing.maxWait() + timing.coldStart()) / timing.duration();
    for (int i = 0; i < top; i++) {
      double most = Math.max(SIZES[i] * (1 + longestQueuePerSlot) + 1, inFlight[top]);
      inFlight[i] =
          Math.min(drift(Math.min(inFlight[i], most), SIZES[i], running, durations, left), most);
    }
    widen();
    while (top > 0
        && inFlight[top] + 1 <= SIZES[top - 1]
        && Math.abs(inFlight[top] - inFlight[top - 1]) < NEGLIGIBLE_REQUESTS) {
      top--;
    }
  }

  /**
   * The fewest slots with which a request arriving now would start in time; not a whole number.
   * Whether a slot frees in time is partly chance, which {@code luck}, from 0 to 1, stands for.
   */
  double slotsNeeded(double luck, Timing timing) {
    int enough = top;
    while (enough > 0 && excess(enough - 1, SIZES[enough - 1], luck, timing) <= 0) {
      enough--;
    }
    double smaller = enough == 0 ? 0 : SIZES[enough - 1];
    double over = excess(Math.max(0, enough - 1), smaller, luck, timing);
    double under = Math.min(0, excess(enough, SIZES[enough], luck, timing));
    return smaller + (SIZES[enough] - smaller) * over / (over - under);
  }

  List<Double> save() {
    return Doubles.list(inFlight, top + 1);
  }

  /** By how many requests a newcomer to this pool is beyond what so many slots start in time. */
  private double excess(int pool, double slots, double luck, Timing timing) {
    return Math.max(0, inFlight[pool]) + 1 - luck - slots * timing.requestsPerSlot();
  }

  private void add(int requests) {
    for (int i = 0; i <= top; i++) {
      inFlight[i] += requests;
    }
  }

  private void widen() {
    while (top < SIZES.length - 1 && inFlight[top] + 1 > SIZES[top]) {
      inFlight[top + 1] = inFlight[top];
      top++;
    }
  }

  /**
   * Solves dx/dt = running - min(x, slots): linear while the pool is full, exponential when not.
   */
  private static double drift(double from, double slots, int running, double time, double left) {
    if (from > slots) {
      double ifStillFull = from + (running - slots) * time;
      if (ifStillFull >= slots) {
        return ifStillFull;
      }
      double timeNotFull = time - (from - slots) / (slots - running);
      return running + (slots - running) * StrictMath.exp(-timeNotFull);
    }
    double ifNeverFull = running + (from - running) * left;
    if (ifNeverFull <= slots || running <= slots) {
      return ifNeverFull;
    }
    double timeFull = time - StrictMath.log((running - from) / (running - slots));
    return slots + (running - slots) * timeFull;
  }
}
