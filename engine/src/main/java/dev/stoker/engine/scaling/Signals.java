package dev.stoker.engine.scaling;

import dev.stoker.avro.Metric;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Signal;
import dev.stoker.avro.Target;
import dev.stoker.engine.config.ConfigCheck;
import dev.stoker.engine.config.Deployment;
import dev.stoker.engine.window.LevelWindow;
import dev.stoker.engine.window.RateWindow;
import dev.stoker.engine.window.Ratio;
import java.util.List;

/** An app's windowed signals, and the runners that each needs at its target. */
final class Signals {
  static final long VELOCITY_WINDOW_MILLIS = 60_000;

  private static final List<Target> ALL_SLOTS = List.of(new Target(Metric.SLOT_UTILIZATION, 1000L));
  private static final long DEFAULT_RATE_WINDOW_MILLIS = 10_000;
  private static final long REVIEW_MILLIS = 1000;
  private static final long SOONEST_REVIEW_MILLIS = 100;

  /** Memory is averaged in MiB, so that a large fleet's byte-milliseconds cannot overflow. */
  private static final int MEBI_BITS = 20;

  private final Deployment deployment;
  private final Pool pool;
  private final LevelWindow requests;
  private final LevelWindow cpu;
  private final LevelWindow memory;
  private final RateWindow arrivals;
  private final RateWindow tokens;
  private final RateWindow velocity;

  Signals(Deployment deployment, Pool pool, List<List<Long>> saved) {
    this.deployment = deployment;
    this.pool = pool;
    requests = new LevelWindow(part(saved, 0));
    cpu = new LevelWindow(part(saved, 1));
    memory = new LevelWindow(part(saved, 2));
    arrivals = new RateWindow(part(saved, 3));
    tokens = new RateWindow(part(saved, 4));
    velocity = new RateWindow(part(saved, 5));
  }

  List<List<Long>> save() {
    return List.of(
        requests.save(),
        cpu.save(),
        memory.save(),
        arrivals.save(),
        tokens.save(),
        velocity.save());
  }

  /** Lets time pass at the present levels. */
  void pass(long now, long elapsedMillis) {
    long window = deployment.scaling().getMetricWindowMillis();
    requests.pass(elapsedMillis, pool.counted(), window);
    cpu.pass(elapsedMillis, pool.cpuMillicores(), uses(Metric.CPU_UTILIZATION) ? window : 0);
    memory.pass(elapsedMillis, memoryLevel(), uses(Metric.MEMORY_UTILIZATION) ? window : 0);
    arrivals.expire(now, rateWindowMillis());
    tokens.expire(now, rateWindowMillis());
    velocity.expire(now, VELOCITY_WINDOW_MILLIS);
  }

  void requestArrived(long now) {
    arrivals.add(now, 1, rateWindowMillis());
    if (deployment.scaling().getVelocityBuffer()) {
      velocity.add(now, 1, VELOCITY_WINDOW_MILLIS);
    }
  }

  void tokensGenerated(long now, long count) {
    tokens.add(now, count, rateWindowMillis());
  }

  /** Requests admitted in the last full minute. */
  long recentArrivals() {
    return velocity.total();
  }

  /** The ceiling of {@code percent} of the runners that the most demanding signal needs. */
  int runnersNeeded(long now, int percent) {
    int most = 0;
    for (Target target : targets()) {
      most = Math.max(most, runnersNeeded(target, now, percent));
    }
    return most;
  }

  /** When a mean will have drifted enough to look again, if no event comes first. */
  long nextReview(long now) {
    long wait = Long.MAX_VALUE;
    for (Target target : targets()) {
      long drift =
          switch (target.getMetric()) {
            case SLOT_UTILIZATION, CONCURRENT_REQUESTS -> review(requests, pool.counted());
            case CPU_UTILIZATION -> review(cpu, pool.cpuMillicores());
            case MEMORY_UTILIZATION -> review(memory, memoryLevel());
            case REQUESTS_PER_SECOND -> review(arrivals);
            case TOKENS_PER_SECOND -> review(tokens);
          };
      wait = Math.min(wait, drift);
    }
    if (pool.counted() > 1 && deployment.scaling().getVelocityBuffer()) {
      wait = Math.min(wait, review(velocity));
    }
    return wait == Long.MAX_VALUE ? wait : now + wait;
  }

  List<Signal> describe(long now) {
    return targets().stream().map(target -> describe(target, now)).toList();
  }

  private Signal describe(Target target, long now) {
    double unit =
        switch (target.getMetric()) {
          case CPU_UTILIZATION -> 0.001;
          case MEMORY_UTILIZATION -> 1 << MEBI_BITS;
          default -> 1;
        };
    return new Signal(
        target.getMetric(),
        value(target.getMetric(), now).toDouble() * unit,
        perRunnerThousandths(target) * unit / 1000,
        runnersNeeded(target, now, 100));
  }

  private int runnersNeeded(Target target, long now, int percent) {
    return value(target.getMetric(), now)
        .ceil(10L * percent, perRunnerThousandths(target), ConfigCheck.MOST_RUNNERS);
  }

  private Ratio value(Metric metric, long now) {
    return switch (metric) {
      case SLOT_UTILIZATION, CONCURRENT_REQUESTS -> requests.mean(pool.counted());
      case CPU_UTILIZATION -> cpu.mean(pool.cpuMillicores());
      case MEMORY_UTILIZATION -> memory.mean(memoryLevel());
      case REQUESTS_PER_SECOND -> arrivals.perSecond(now);
      case TOKENS_PER_SECOND -> tokens.perSecond(now);
    };
  }

  private long perRunnerThousandths(Target target) {
    long whole =
        switch (target.getMetric()) {
          case SLOT_UTILIZATION -> deployment.scaling().getSlots();
          case CPU_UTILIZATION -> deployment.latest().getSpec().getCpuMillicores();
          case MEMORY_UTILIZATION -> deployment.latest().getSpec().getMemoryBytes() >> MEBI_BITS;
          case CONCURRENT_REQUESTS, REQUESTS_PER_SECOND, TOKENS_PER_SECOND -> 1;
        };
    return whole * target.getThousandths();
  }

  private List<Target> targets() {
    List<Target> targets = deployment.scaling().getTargets();
    return targets.isEmpty() ? ALL_SLOTS : targets;
  }

  private boolean uses(Metric metric) {
    for (Target target : targets()) {
      if (target.getMetric() == metric) {
        return true;
      }
    }
    return false;
  }

  private long memoryLevel() {
    return pool.memoryBytes() >> MEBI_BITS;
  }

  private long rateWindowMillis() {
    Scaling scaling = deployment.scaling();
    long window = scaling.getMetricWindowMillis();
    return window == 0 ? DEFAULT_RATE_WINDOW_MILLIS : window;
  }

  /** A young window moves fast: a burst that took 5 ms to arrive should not wait a second. */
  private long review(LevelWindow window, long level) {
    if (window.isSteady(level)) {
      return Long.MAX_VALUE;
    }
    long wait = Math.max(SOONEST_REVIEW_MILLIS, Math.min(REVIEW_MILLIS, window.spanMillis()));
    return level > 0
        ? wait
        : Math.min(wait, window.drainsIn(deployment.scaling().getMetricWindowMillis()));
  }

  private static long review(RateWindow window) {
    return window.total() == 0 ? Long.MAX_VALUE : REVIEW_MILLIS;
  }

  private static List<Long> part(List<List<Long>> saved, int index) {
    return index < saved.size() ? saved.get(index) : List.of();
  }
}
