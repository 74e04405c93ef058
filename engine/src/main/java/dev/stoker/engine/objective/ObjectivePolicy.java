package dev.stoker.engine.objective;

import dev.stoker.avro.Forecast;
import dev.stoker.avro.Scaling;
import dev.stoker.engine.scaling.Policy;
import dev.stoker.engine.scaling.Pool;
import dev.stoker.engine.state.CountBasis;
import dev.stoker.engine.state.ObjectiveState;
import dev.stoker.engine.store.StateCodec;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Holds the fewest runners with which the accepted share of requests start within the accepted
 * wait. The {@link Budget} puts a price on a late request, and the {@link Forecaster} says how many
 * runners pay their way at that price; {@link RecentNeeds} and the {@link Backlog} bound the
 * answer.
 *
 * <p>The models move only on requests, new runners and their own steps, so heartbeats change
 * nothing and a live app scales as its simulation does.
 */
public final class ObjectivePolicy implements Policy {
  private static final double GUESSED_COLD_START_SECONDS = 30;
  private static final long NEVER_ASKED = -1;

  private final Objective objective;
  private final ObjectiveState state;
  private final Learner learner;
  private final Sizer sizer;

  private ObjectivePolicy(Objective objective, ObjectiveState state) {
    this.objective = objective;
    this.state = state;
    learner = new Learner(objective, state);
    sizer = new Sizer(objective, state, learner);
  }

  /** The policy for settings with a {@code max_wait}, and otherwise null. */
  public static @Nullable Policy create(Scaling scaling, @Nullable ByteBuffer saved) {
    Long maxWaitMillis = scaling.getMaxWaitMillis();
    if (maxWaitMillis == null) {
      return null;
    }
    Objective objective = Objective.of(scaling, maxWaitMillis);
    ObjectiveState state =
        saved == null ? blank() : StateCodec.decode(ObjectiveState.getDecoder(), saved);
    adopt(objective, state);
    return new ObjectivePolicy(objective, state);
  }

  @Override
  public void requestArrived(long now) {
    learner.arrived(now);
    state.setStale(true);
  }

  @Override
  public void requestStarted(long now, long arrivedAt) {
    learner.started(now, arrivedAt);
  }

  @Override
  public void requestFinished(long now, long arrivedAt, long durationMillis) {
    if (durationMillis >= 0) {
      learner.finished(now);
    } else {
      learner.gaveUp(now, arrivedAt);
    }
    state.setStale(true);
  }

  @Override
  public void runnerReady(long now, long coldStartMillis) {
    state.setStale(true);
  }

  @Override
  public Advice advise(long now, Pool pool) {
    if (state.getReviewAt() == NEVER_ASKED) {
      state.setReviewAt(Long.MAX_VALUE);
      if (!learner.hasBegun() && pool.queued() + pool.ready() + pool.running() > 0) {
        takeOver(now, pool);
      }
    }
    boolean changed = state.getStale() || pool.running() != state.getRunning();
    if (learner.hasBegun() && (changed || now >= state.getReviewAt())) {
      learner.observe(now, pool);
      sizer.review(pool);
      state.setStale(false);
    }
    return new Advice(state.getRunners(), 0, false);
  }

  @Override
  public long nextDeadline(long now, Pool pool) {
    return state.getReviewAt();
  }

  @Override
  public String explain(long now, Pool pool) {
    return learner.hasBegun() ? explanation().words(pool) : "no request yet";
  }

  @Override
  public @Nullable Forecast forecast(long now, Pool pool) {
    return learner.hasBegun() ? explanation().forecast() : null;
  }

  @Override
  public ByteBuffer save() {
    learner.flush();
    sizer.flush();
    return StateCodec.encode(ObjectiveState.getEncoder(), state);
  }

  /** An app that is given an objective while at work keeps its runners until it is understood. */
  private void takeOver(long now, Pool pool) {
    requestArrived(now);
    learner.serviceTime.started(Math.max(0, pool.running() - state.getRunning()));
    state.setRunners(pool.ready() + pool.starting());
    state.setFirstRunners(state.getRunners());
  }

  private Explanation explanation() {
    Outlook outlook = learner.forecaster.outlook(learner.moment(), objective.slots());
    return new Explanation(
        objective, outlook, learner.budget, state.getRunners(), state.getBasis());
  }

  /** What was learnt of the traffic outlives a change of objective; the budget does not. */
  private static void adopt(Objective objective, ObjectiveState state) {
    if (state.getMaxWaitMillis() != objective.maxWaitMillis()
        || state.getPercentile() != objective.percentile()) {
      state.setMaxWaitMillis(objective.maxWaitMillis());
      state.setPercentile(objective.percentile());
      state.setBudget(Budget.afresh(state.getBudget()));
      state.setStale(true);
    }
    if (state.getSlots() != objective.slots()) {
      state.setSlots(objective.slots());
      state.setWorthKeeping(List.of());
      state.setStale(true);
    }
    if (objective.maxRunners() > state.getMaxRunners()) {
      state.setBudget(Budget.withoutLatenessAtMaximum(state.getBudget()));
      state.setStale(true);
    }
    state.setMaxRunners(objective.maxRunners());
  }

  private static ObjectiveState blank() {
    ObjectiveState state = new ObjectiveState();
    state.setFirstArrivalAt(-1);
    state.setReviewAt(NEVER_ASKED);
    state.setQueuedAtMaximumAt(-1);
    state.setQueuedAtZeroAt(-1);
    state.setColdStartSeconds(GUESSED_COLD_START_SECONDS);
    state.setBasis(CountBasis.SILENCE);
    state.setWorthKeeping(List.of());
    state.setServiceTime(ServiceTime.blank());
    state.setForecaster(Forecaster.blank());
    state.setNeeds(RecentNeeds.blank());
    state.setBudget(Budget.blank());
    return state;
  }
}
