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

  /** A load that is followed closely leaves no slack by accident, so its margin must be bought. */
  private static final double SMOOTHNESS_PREMIUM = 2;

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
    int held = held(pool);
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
      double smoothness = learner.forecaster.smoothness();
      double premium = 1 + SMOOTHNESS_PREMIUM * smoothness * smoothness;
      double price = learner.budget.price(pace, spread, now.timing()) * premium;
      followForecast(now, pool, price, learner.needs.bounds(objective, pace));
      raise(Math.min(Math.max(held, 1), objective.runnersFor(inFlight)), CountBasis.BACKLOG);
      state.setReviewAt(state.getRunners() > 0 ? state.getNextStepAt() : wakeAt(now, price));
    }
  }

  /** Brings the state up to date for saving. */
  void flush() {
    state.setWorthKeeping(worthKeeping.save());
  }

  private void followForecast(Moment now, Pool pool, double price, RecentNeeds.Bounds bounds) {
    int held = held(pool);
    Outlook outlook = learner.forecaster.outlook(now, objective.slots());
    int worth = outlook.runnersWorth(price);
    int bounded = bound(worth, bounds, outlook);
    choose(bounded, bounded > worth ? CountBasis.RECENT_NEED : CountBasis.FORECAST);
    int backlog =
        Backlog.runners(pool, learner.forecaster.presentRate(now), now.timing(), objective);
    raise(backlog, CountBasis.BACKLOG);

    int keep =
        Math.max(
            state.getRunners(),
            bound(outlook.runnersWorth(price * KEEPING_PREMIUM), bounds, outlook));
    long window = Doubles.millis(KEEPING_COLD_STARTS * now.timing().coldStart());
    raise(Math.min(held, worthKeeping.update(now.time(), keep, window)), CountBasis.HELD);
    if (learner.isInFirstMinutes(now.time())) {
      raise(Math.min(held, state.getFirstRunners()), CountBasis.LEARNING);
    }
  }

  /** The last minutes' needs lag behind a load that moves smoothly, so for one they count less. */
  private int bound(int runners, RecentNeeds.Bounds bounds, Outlook outlook) {
    int ceiling = Math.max(bounds.ceiling(), outlook.typicalRunners());
    int within = Math.max(bounds.floor(), Math.min(runners, ceiling));
    return within + (int) ((runners - within) * learner.forecaster.smoothness());
  }

  /** The runners that the last advice has brought about. */
  private int held(Pool pool) {
    return Math.min(state.getRunners(), pool.ready() + pool.starting());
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
