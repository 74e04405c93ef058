package dev.stoker.lab.bench;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * A model of the arithmetic of Knative's pod autoscaler (KPA): from the means over its stable and
 * panic windows to a count. It exists only as a rival in the benchmark.
 */
final class KpaDecider {
  private static final long CALM = Long.MIN_VALUE;

  /**
   * Knative's settings.
   *
   * @param target the metric per runner, already multiplied by the target utilisation
   * @param panicThreshold the multiple of the ready runners at which the panic window takes over
   * @param reachable whether traffic is routed to the app; if not, it may shrink at any rate
   */
  record Rules(
      double target,
      double panicThreshold,
      double maxUpRate,
      double maxDownRate,
      long stableWindowMillis,
      long downDelayMillis,
      int activationScale,
      boolean reachable) {}

  private record Wish(long at, int runners) {}

  private final Rules rules;
  private final Deque<Wish> peaks = new ArrayDeque<>();
  private long panickedAt = CALM;
  private int mostInPanic;

  KpaDecider(Rules rules) {
    this.rules = rules;
  }

  int decide(long now, int readyRunners, double stableMean, double panicMean) {
    int ready = Math.max(1, readyRunners);
    int wanted = limited(stableMean, ready);
    if (Math.ceil(panicMean / rules.target) / ready >= rules.panicThreshold) {
      panickedAt = now;
    } else if (panickedAt != CALM && now - panickedAt > rules.stableWindowMillis) {
      panickedAt = CALM;
      mostInPanic = 0;
    }
    if (panickedAt != CALM) {
      mostInPanic = Math.max(mostInPanic, Math.max(wanted, limited(panicMean, ready)));
      wanted = mostInPanic;
    }
    return delayed(now, wanted);
  }

  /** The count cannot fall before this time. */
  long holdsUntil() {
    return peaks.isEmpty() ? 0 : peaks.getFirst().at + rules.downDelayMillis;
  }

  private int limited(double mean, int ready) {
    double needed = Math.ceil(mean / rules.target);
    double least = rules.reachable ? Math.floor(ready / rules.maxDownRate) : 0;
    int count = (int) Math.min(Math.max(needed, least), Math.ceil(ready * rules.maxUpRate));
    return needed > 0 ? Math.max(count, rules.activationScale) : count;
  }

  private int delayed(long now, int wanted) {
    while (!peaks.isEmpty() && peaks.getLast().runners <= wanted) {
      peaks.removeLast();
    }
    while (!peaks.isEmpty() && holdsUntil() <= now) {
      peaks.removeFirst();
    }
    peaks.addLast(new Wish(now, wanted));
    return peaks.getFirst().runners;
  }
}
