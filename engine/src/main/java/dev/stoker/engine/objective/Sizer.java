package dev.stoker.engine.objective;

import dev.stoker.engine.scaling.Pool;
import dev.stoker.engine.state.CountBasis;
import dev.stoker.engine.state.ObjectiveState;
import dev.stoker.engine.window.PeakWindow;

/** Chooses the count from what has been learnt, and when to choose again. */
final class Sizer {
  /** No runner is kept through a longer silence. It is over a day, for the sake of daily jobs. */
  private static final long LONGEST_VIGIL_MILLIS = 26 * DailyRhythm.HOUR_MILLIS;

  /** Until a duration is known, the count is this times the root of the requests in flight. */
  private static final double FIRST_RUNNERS_PER_ROOT = 0.7;

  // A start is paid for and serves nothing, so a runner is kept on weaker grounds than it is
  // started, and for some time after those have gone.
  private static final double KEEPING_PREMIUM = 1.6;
  private static final double KEEPING_COLD_STARTS = 2;

  private final Objective objective;
  private final ObjectiveState state;
  private final Learner learner;
  private final PeakWindow worthKeeping;

  Sizer(Objective objective, ObjectiveState state, Learner learner) {
    this.objective = objective;
    this.state = state;
    this.learner = learner;
    worthKeeping = new PeakWindow(state.getWorthKeeping());
  }

  void review(Pool pool) {
    Moment now = learner.moment();
    int inFlight = pool.queued() + pool.running();
    int held = Math.min(state.getRunners(), pool.ready() + pool.starting());
    if (inFlight == 0 && now.time() >= vigilEnds()) {
      choose(0, CountBasis.SILENCE);
      state.setReviewAt(Long.MAX_VALUE);
    } else if (inFlight > 0 && !learner.serviceTime.hasEvidence()) {
      int hedge = (int) Math.ceil(FIRST_RUNNERS_PER_ROOT * Math.sqrt(inFlight));
      choose(Math.max(held, Math.min(hedge, objective.runnersFor(inFlight))), CountBasis.LEARNING);
      state.setFirstRunners(state.getRunners());
      state.setReviewAt(state.getNextStepAt());
    } else {
      double pace = learner.budget.pace();
      double spread = learner.forecaster.spread(objective.slots());
      double price = learner.budget.price(pace, spread, now.timing());
      followForecast(now, held, price, learner.needs.bounds(objective, pace));
      serveInFlight(now, held, pool);
      state.setReviewAt(state.getRunners() > 0 ? state.getNextStepAt() : wakeAt(now, price));
    }
  }

  /** Brings the state up to date for saving. */
  void flush() {
    state.setWorthKeeping(worthKeeping.save());
  }

  private void followForecast(Moment now, int held, double price, RecentNeeds.Bounds bounds) {
    Outlook outlook = learner.forecaster.outlook(now, objective.slots());
    int ceiling = Math.max(bounds.ceiling(), outlook.typicalRunners());
    choose(Math.min(outlook.runnersWorth(price), ceiling), CountBasis.FORECAST);
    raise(bounds.floor(), CountBasis.RECENT_NEED);

    int keep = Math.min(outlook.runnersWorth(price * KEEPING_PREMIUM), ceiling);
    long window = Doubles.millis(KEEPING_COLD_STARTS * now.timing().coldStart());
    raise(Math.min(held, worthKeeping.update(now.time(), keep, window)), CountBasis.HELD);
    if (learner.isInFirstMinutes(now.time())) {
      raise(Math.min(held, state.getFirstRunners()), CountBasis.LEARNING);
    }
  }

  private void serveInFlight(Moment now, int held, Pool pool) {
    int inUse = objective.runnersFor(pool.queued() + pool.running());
    raise(Math.min(Math.max(held, 1), inUse), CountBasis.BACKLOG);
    double rate = learner.forecaster.presentRate(now);
    raise(Backlog.runners(pool, rate, now.timing(), objective), CountBasis.BACKLOG);
  }

  /** At zero, only the time of day can call for a runner before a request does. */
  private long wakeAt(Moment now, double price) {
    long halfHour = DailyRhythm.HOUR_MILLIS / 2;
    for (long time = now.time(); time < vigilEnds(); time += halfHour) {
      if (learner.forecaster.rateAfterSilence(now, time + halfHour) * price >= 0.5) {
        return Math.max(time, state.getNextStepAt());
      }
    }
    return Long.MAX_VALUE;
  }

  private long vigilEnds() {
    return state.getLastArrivalAt() + LONGEST_VIGIL_MILLIS;
  }

  private void raise(int runners, CountBasis basis) {
    if (runners > state.getRunners()) {
      choose(runners, basis);
    }
  }

  private void choose(int runners, CountBasis basis) {
    state.setRunners(runners);
    state.setBasis(basis);
  }
}
