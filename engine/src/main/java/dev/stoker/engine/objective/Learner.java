package dev.stoker.engine.objective;

import dev.stoker.engine.scaling.Pool;
import dev.stoker.engine.state.ObjectiveState;

/**
 * Keeps the models up with an app's requests and with time. They also take steps of their own, a
 * few per cold start. Steps that fell due while no event came are taken at the next event, so an
 * idle app needs no ticks.
 */
final class Learner {
  /** An app's first cold start cannot be foreseen, so its first minutes are not held against it. */
  private static final long FIRST_MINUTES_MILLIS = 300_000;

  private static final int STEPS_PER_COLD_START = 4;
  private static final int STEPS_PER_SILENCE = 8;
  private static final long SHORTEST_STEP_MILLIS = 1000;
  private static final long LONGEST_IDLE_STEP_MILLIS = 600_000;
  private static final int MOST_STEPS_PER_EVENT = 256;
  private static final int DURATIONS_BEFORE_SHADOWING = 20;
  private static final int MOST_COLD_STARTS_BEFORE_SHADOWING = 4;

  final ServiceTime serviceTime;
  final Forecaster forecaster;
  final RecentNeeds needs;
  final Budget budget;

  private final Objective objective;
  private final ObjectiveState state;

  Learner(Objective objective, ObjectiveState state) {
    this.objective = objective;
    this.state = state;
    serviceTime = new ServiceTime(state.getServiceTime());
    forecaster = new Forecaster(state.getForecaster());
    needs = new RecentNeeds(state.getNeeds());
    budget = new Budget(state.getBudget(), objective.allowedShare());
  }

  boolean hasBegun() {
    return state.getFirstArrivalAt() >= 0;
  }

  boolean isInFirstMinutes(long time) {
    return time - state.getFirstArrivalAt() < FIRST_MINUTES_MILLIS;
  }

  /** The time that the models have reached. */
  Moment moment() {
    long time = state.getModelledUntil();
    Timing timing =
        new Timing(serviceTime.seconds(), state.getColdStartSeconds(), objective.waitSeconds());
    return new Moment(time, Doubles.seconds(time - state.getFirstArrivalAt()), timing);
  }

  void arrived(long now) {
    if (!hasBegun()) {
      state.setFirstArrivalAt(now);
      state.setLastArrivalAt(now);
      state.setModelledUntil(now);
      state.setNextStepAt(now);
    }
    catchUp(now);
    forecaster.arrived(moment()).ifPresent(needs::add);
    budget.arrived();
    state.setLastArrivalAt(now);
    state.setNextStepAt(Math.min(state.getNextStepAt(), now + stepMillis(now)));
  }

  void started(long now, long arrivedAt) {
    catchUp(now);
    serviceTime.started(1);
    state.setRunning(state.getRunning() + 1);
    judge(now, arrivedAt);
  }

  void finished(long now) {
    catchUp(now);
    serviceTime.finished();
    forecaster.finished();
    state.setRunning(Math.max(0, state.getRunning() - 1));
  }

  /** A request left the queue without a slot, which is late only if it had waited too long. */
  void gaveUp(long now, long arrivedAt) {
    catchUp(now);
    if (now - arrivedAt > objective.maxWaitMillis()) {
      judge(now, arrivedAt);
    }
  }

  /** Takes in how things stand after an event. */
  void observe(long now, Pool pool) {
    catchUp(now);
    state.setRunning(pool.running());
    if (pool.coldStartMillis() >= 0) {
      state.setColdStartSeconds(Math.max(0.001, Doubles.seconds(pool.coldStartMillis())));
    }
    if (pool.queued() > 0 && pool.ready() >= objective.maxRunners()) {
      state.setQueuedAtMaximumAt(now);
    } else if (pool.queued() > 0 && pool.ready() == 0) {
      state.setQueuedAtZeroAt(now);
    }
    if (!forecaster.isShadowing() && canShadow(pool)) {
      forecaster.beginShadowing(moment(), pool.running());
    }
  }

  /** Brings the state up to date for saving. */
  void flush() {
    state.setForecaster(forecaster.save());
    state.setNeeds(needs.save());
  }

  private boolean canShadow(Pool pool) {
    Moment now = moment();
    double enough = Doubles.clamp(pool.running(), 1, DURATIONS_BEFORE_SHADOWING);
    return serviceTime.samples() >= enough
        && (pool.queued() == 0
            || now.age() > MOST_COLD_STARTS_BEFORE_SHADOWING * now.timing().coldStart());
  }

  private void judge(long now, long arrivedAt) {
    if (!hasBegun() || isInFirstMinutes(arrivedAt)) {
      return;
    }
    if (now - arrivedAt <= objective.maxWaitMillis()) {
      budget.onTime();
    } else if (state.getQueuedAtMaximumAt() >= arrivedAt) {
      budget.late(Budget.Cause.MAXIMUM);
    } else if (state.getQueuedAtZeroAt() >= arrivedAt) {
      budget.late(Budget.Cause.FIRST_RUNNER);
    } else {
      budget.late(Budget.Cause.MORE_RUNNERS);
    }
  }

  private void catchUp(long now) {
    if (!hasBegun()) {
      return;
    }
    for (int steps = 1; state.getNextStepAt() <= now; steps++) {
      // After days of silence there is nothing left to follow closely.
      long time = steps < MOST_STEPS_PER_EVENT ? state.getNextStepAt() : now;
      passTo(time);
      Moment moment = moment();
      forecaster.note(moment);
      budget.observe(forecaster.surge(moment), forecaster.meanCrowd());
      state.setNextStepAt(time + stepMillis(time));
    }
    passTo(now);
  }

  private void passTo(long time) {
    double span = Doubles.seconds(time - state.getModelledUntil());
    if (span > 0) {
      serviceTime.pass(span, state.getRunning());
      forecaster.pass(moment(), span, state.getRunning());
      needs.pass(span);
      budget.pass(span);
      state.setModelledUntil(time);
    }
  }

  private long stepMillis(long time) {
    long busy = Doubles.millis(state.getColdStartSeconds()) / STEPS_PER_COLD_START;
    long idle =
        Math.min((time - state.getLastArrivalAt()) / STEPS_PER_SILENCE, LONGEST_IDLE_STEP_MILLIS);
    return Math.max(SHORTEST_STEP_MILLIS, Math.max(busy, idle));
  }
}
