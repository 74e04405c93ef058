package dev.stoker.lab.sim;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Target;
import dev.stoker.engine.Engine;
import dev.stoker.engine.PayloadStore;
import dev.stoker.engine.config.ConfigCheck;
import dev.stoker.lab.trace.Trace;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.DoubleConsumer;
import java.util.function.IntToLongFunction;

/**
 * Sets up a run of the production engine against a trace. The app is deployed at time 0; capacity
 * is never short, runners never fail, and a request takes its duration however full its runner is.
 * Times are milliseconds after time 0. Runs share nothing, so any number can go on at once.
 */
public final class Simulation {
  /** Time 0 of a trace without dates: a Monday, at midnight. */
  public static final Instant DEFAULT_START = Instant.parse("2024-01-01T00:00:00Z");

  private static final long DEFAULT_LATE_AFTER_MILLIS = 5_000;

  final AppConfig config;
  final Trace trace;
  final List<Map.Entry<Long, Object>> extraEvents = new ArrayList<>();
  String app = "app";
  IntToLongFunction coldStartMillis = start -> 0;
  long stopMillis;
  boolean offers = true;
  long untilMillis = Engine.NEVER;
  long warmUpMillis;
  long lateAfterMillis;
  Instant startAt;
  long firstOffset;
  LoadModel load = LoadModel.NONE;
  double mostRunnerSeconds = Double.POSITIVE_INFINITY;
  double mostLateFraction = 1;
  BiFunction<String, PayloadStore, Engine> engine = Engine::new;
  Observer observer = Observer.NONE;
  DoubleConsumer progress = done -> {};

  private Simulation(AppConfig config, Trace trace) {
    this.config = config;
    this.trace = trace;
    this.startAt = trace.startsAt().orElse(DEFAULT_START);
    this.lateAfterMillis =
        Objects.requireNonNullElse(
            config.getScaling().getMaxWaitMillis(), DEFAULT_LATE_AFTER_MILLIS);
  }

  public static Simulation of(AppConfig config, Trace trace) {
    return new Simulation(config, trace);
  }

  public Simulation app(String name) {
    app = name;
    return this;
  }

  public Simulation coldStartMillis(long millis) {
    return coldStartMillis(start -> millis);
  }

  /** A cold start for each launch, counted from 0. */
  public Simulation coldStartMillis(IntToLongFunction ofNthStart) {
    coldStartMillis = ofNthStart;
    return this;
  }

  /** Time that an empty runner takes to go, which is billed. The default is none. */
  public Simulation stopMillis(long millis) {
    stopMillis = millis;
    return this;
  }

  /** Ends the run at this time, rather than with the last request. */
  public Simulation untilMillis(long millis) {
    untilMillis = millis;
    return this;
  }

  /** Requests that arrive before this time count toward neither waits nor lateness. */
  public Simulation warmUpMillis(long millis) {
    warmUpMillis = millis;
    return this;
  }

  /** The longest wait that is not late. The default is the app's max_wait, or else 5 s. */
  public Simulation lateAfterMillis(long millis) {
    lateAfterMillis = millis;
    return this;
  }

  /** The date of time 0, which schedules need. The default is the trace's own. */
  public Simulation startAt(Instant timeZero) {
    startAt = timeZero;
    return this;
  }

  /** The log offset of the first event, for an engine that was restored. */
  public Simulation firstOffset(long offset) {
    firstOffset = offset;
    return this;
  }

  public Simulation load(LoadModel model) {
    load = model;
    return this;
  }

  /** Makes the engine from the app's name and a store. It may return one that has a past. */
  public Simulation engine(BiFunction<String, PayloadStore, Engine> factory) {
    engine = factory;
    return this;
  }

  /** Applies one more event, such as a change of settings. */
  public Simulation eventAt(long millis, Object body) {
    extraEvents.add(Map.entry(millis, body));
    return this;
  }

  /** Gives up as soon as the run is certain to end above either figure. */
  public Simulation abandonAbove(double runnerSeconds, double lateFraction) {
    mostRunnerSeconds = runnerSeconds;
    mostLateFraction = lateFraction;
    return this;
  }

  /** Leaves it to the observer to offer capacity, and so to make it short. */
  public Simulation withoutOffers() {
    offers = false;
    return this;
  }

  public Simulation observer(Observer watching) {
    observer = watching;
    return this;
  }

  /** Is told now and then what share of the run is done. */
  public Simulation progress(DoubleConsumer shareDone) {
    progress = shareDone;
    return this;
  }

  /**
   * Runs it.
   *
   * @throws IllegalArgumentException if the app scales on a signal that nothing here provides
   */
  public SimulationResult run() {
    ConfigCheck.problem(config)
        .ifPresent(
            problem -> {
              throw new IllegalArgumentException(problem);
            });
    if (config.getScaling().getMaxWaitMillis() == null) {
      config.getScaling().getTargets().forEach(this::requireSignal);
    }
    return new Run(this).toEnd();
  }

  private void requireSignal(Target target) {
    Metric metric = target.getMetric();
    if (metric == Metric.CPU_UTILIZATION && load.millicores(1) == 0) {
      throw new IllegalArgumentException(
          "the app scales on CPU, which a trace does not hold; model it with 'stoker simulate --cpu-per-request'");
    }
    if (metric == Metric.MEMORY_UTILIZATION && load.bytes(1) == 0) {
      throw new IllegalArgumentException(
          "the app scales on memory, which a trace does not hold; model it with 'stoker simulate --memory-per-request'");
    }
  }
}
