package dev.stoker.engine.scaling;

import dev.stoker.avro.Forecast;
import dev.stoker.avro.Rule;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Upcoming;
import dev.stoker.avro.Workings;
import dev.stoker.engine.config.ConfigCheck;
import dev.stoker.engine.config.Deployment;
import dev.stoker.engine.state.PipelineState;
import dev.stoker.engine.state.Plan;
import dev.stoker.engine.store.StateCodec;
import dev.stoker.engine.window.PeakWindow;
import dev.stoker.engine.window.Ratio;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns what has happened into the number of runners to hold. Every vendor's profile sets it up.
 */
public final class Pipeline {
  private static final long ASSUMED_COLD_START_MILLIS = 10_000;
  private static final long LONGEST_LEAD_MILLIS = 24 * 3600 * 1000L;

  private final Deployment deployment;
  private final Pool pool;
  private final Policy.Factory policies;
  private final PipelineState state;
  private final Plan plan;
  private final Signals signals;
  private final PeakWindow up;
  private final PeakWindow down;
  private Schedule schedule = Schedule.UNKNOWN;
  private @Nullable Policy policy;

  public Pipeline(
      Deployment deployment,
      Pool pool,
      Policy.Factory policies,
      PipelineState state,
      @Nullable ByteBuffer savedPolicy) {
    this.deployment = deployment;
    this.pool = pool;
    this.policies = policies;
    this.state = state;
    plan = state.getPlan();
    signals = new Signals(deployment, pool, state.getSignals());
    up = new PeakWindow(state.getUp());
    down = new PeakWindow(state.getDown());
    policy = policies.create(deployment.scaling(), savedPolicy);
  }

  public static PipelineState blank() {
    Plan plan = new Plan(0, 0, 0, 0, 0, Rule.DEMAND, 0L, 0L, false);
    return new PipelineState(plan, 0, false, -1L, 0L, List.of(), List.of(), List.of());
  }

  public void settingsChanged() {
    schedule = Schedule.UNKNOWN;
    policy = policies.create(deployment.scaling(), savePolicy());
  }

  public void pass(long now, long elapsedMillis) {
    signals.pass(now, elapsedMillis);
  }

  /** Any request, even a refused one, keeps the last runner for the zero window. */
  public void trafficSeen(long now) {
    state.setLastTrafficAt(now);
  }

  /**
   * Asks for one runner until it is ready, however long that takes and whatever the zero window.
   */
  public void refusedWhileCold() {
    state.setWaking(true);
  }

  public void requestArrived(long now) {
    signals.requestArrived(now);
    if (policy != null) {
      policy.requestArrived(now);
    }
  }

  public void tokensGenerated(long now, long count) {
    signals.tokensGenerated(now, count);
  }

  public @Nullable Policy policy() {
    return policy;
  }

  /** The last result, for reading only. */
  public Plan plan() {
    return plan;
  }

  /** Brings the plan up to date, and returns when it should be looked at again. */
  public long evaluate(long now) {
    Scaling scaling = deployment.scaling();
    if (deployment.isDeleted()) {
      reset(now);
      return Long.MAX_VALUE;
    }
    if (state.getWaking() && (pool.ready() > 0 || deployment.current().getFailedStarts() > 0)) {
      state.setWaking(false);
    }
    long review = policy == null ? followSignals(now, scaling) : follow(policy, now, scaling);
    if (plan.getStabilised() == 0 && (pool.counted() > 0 || state.getWaking())) {
      stabilise(1, Rule.IN_FLIGHT);
    }
    limit(now, scaling);
    plan.setUnusedKeepAliveMillis(
        policy == null ? unusedKeepAlive(scaling) : plan.getKeepAliveMillis());
    return Math.min(review, schedule.until());
  }

  private long follow(Policy adviser, long now, Scaling scaling) {
    Policy.Advice advice = adviser.advise(now, pool);
    plan.setRecommendation(Math.max(0, Math.min(advice.runners(), ConfigCheck.MOST_RUNNERS)));
    plan.setBuffer(0);
    plan.setKeepAliveMillis(advice.keepAliveMillis());
    plan.setFinishStarts(advice.finishStarts());
    stabilise(plan.getRecommendation(), Rule.OBJECTIVE);
    return Math.min(holdForZeroWindow(now, scaling), adviser.nextDeadline(now, pool));
  }

  private long followSignals(long now, Scaling scaling) {
    int recommendation = Math.max(signals.runnersNeeded(now, 100), pool.counted() > 0 ? 1 : 0);
    plan.setRecommendation(recommendation);
    plan.setBuffer(buffer(now, scaling));
    plan.setKeepAliveMillis(scaling.getKeepAliveMillis());
    plan.setFinishStarts(scaling.getFinishStarts());
    applyWindows(now, scaling);
    long windows = Math.min(upWindowEnds(scaling), downWindowEnds(scaling));
    return Math.min(Math.min(windows, holdForZeroWindow(now, scaling)), signals.nextReview(now));
  }

  private int buffer(long now, Scaling scaling) {
    int buffer = scaling.getBuffer();
    if (scaling.getBufferPercent() > 0) {
      buffer = Math.max(buffer, signals.runnersNeeded(now, scaling.getBufferPercent()));
    }
    if (plan.getRecommendation() > 0) {
      buffer = Math.max(buffer, scaling.getActiveBuffer());
    }
    if (scaling.getVelocityBuffer() && pool.counted() >= 2 && scaling.getSlots() > 0) {
      Ratio perMilli = new Ratio(signals.recentArrivals(), Signals.VELOCITY_WINDOW_MILLIS);
      buffer =
          Math.max(
              buffer,
              perMilli.ceil(coldStartMillis(), scaling.getSlots(), ConfigCheck.MOST_RUNNERS));
    }
    return buffer;
  }

  /** The measured cold start, or a guess until there is one. */
  public long coldStartMillis() {
    return pool.coldStartMillis() < 0 ? ASSUMED_COLD_START_MILLIS : pool.coldStartMillis();
  }

  private long unusedKeepAlive(Scaling scaling) {
    boolean keepsSpares =
        plan.getMinRunners() > 0 || scaling.getBuffer() > 0 || scaling.getBufferPercent() > 0;
    return keepsSpares || scaling.getUnusedKeepAliveMillis() == 0
        ? scaling.getKeepAliveMillis()
        : Math.min(scaling.getKeepAliveMillis(), scaling.getUnusedKeepAliveMillis());
  }

  private void applyWindows(long now, Scaling scaling) {
    int asked = plan.getRecommendation() + plan.getBuffer();
    // The first runner does not wait for the up window.
    int lowest =
        Math.max(-up.update(now, -asked, scaling.getUpWindowMillis()), pool.counted() > 0 ? 1 : 0);
    int highest = down.update(now, asked, scaling.getDownWindowMillis());
    int count = Math.min(Math.max(state.getSettled(), lowest), highest);
    // Remembering no more than the maximum keeps an old peak from starting runners when it is
    // raised.
    state.setSettled(Math.min(count, scaling.getMaxRunners()));
    if (count == asked) {
      stabilise(count, plan.getBuffer() > 0 ? Rule.BUFFER : Rule.DEMAND);
    } else {
      stabilise(count, count > asked ? Rule.DOWN_WINDOW : Rule.UP_WINDOW);
    }
  }

  private long holdForZeroWindow(long now, Scaling scaling) {
    long ends = state.getLastTrafficAt() + scaling.getZeroWindowMillis();
    if (plan.getStabilised() > 0
        || state.getLastTrafficAt() < 0
        || ends <= now
        || pool.counted() > 0) {
      return Long.MAX_VALUE;
    }
    stabilise(1, Rule.ZERO_WINDOW);
    return ends;
  }

  private void limit(long now, Scaling scaling) {
    int scheduled = scheduled(now, scaling);
    int min = Math.min(Math.max(scaling.getMinRunners(), scheduled), scaling.getMaxRunners());
    int count = plan.getStabilised();
    plan.setMinRunners(min);
    plan.setTarget(Math.min(Math.max(count, min), scaling.getMaxRunners()));
    if (count > scaling.getMaxRunners()) {
      plan.setRule(Rule.MAXIMUM);
    } else if (count < min) {
      plan.setRule(scheduled > scaling.getMinRunners() ? Rule.SCHEDULE : Rule.MINIMUM);
    }
  }

  private int scheduled(long now, Scaling scaling) {
    schedule = scheduleAt(now, scaling);
    // The lead changes only between periods; else measuring a start would undo that very start.
    if (schedule.minRunners() == 0) {
      long measured = pool.coldStartMillis();
      long lead = measured < 0 ? scaling.getStartupTimeoutMillis() : measured + measured / 4 + 1000;
      state.setScheduleLeadMillis(Math.min(lead, LONGEST_LEAD_MILLIS));
      schedule = scheduleAt(now, scaling);
    }
    return schedule.minRunners();
  }

  private Schedule scheduleAt(long now, Scaling scaling) {
    boolean holds =
        now < schedule.until() && schedule.leadMillis() == state.getScheduleLeadMillis();
    return holds
        ? schedule
        : Schedule.at(now, scaling.getSchedule(), state.getScheduleLeadMillis());
  }

  private void stabilise(int count, Rule rule) {
    plan.setStabilised(count);
    plan.setRule(rule);
  }

  private void reset(long now) {
    up.update(now, 0, 0);
    down.update(now, 0, 0);
    state.setSettled(0);
    state.setWaking(false);
    state.setLastTrafficAt(-1);
    plan.setRecommendation(0);
    plan.setBuffer(0);
    plan.setMinRunners(0);
    plan.setTarget(0);
    stabilise(0, Rule.DELETED);
  }

  private long upWindowEnds(Scaling scaling) {
    return up.fallsBelowAt(-state.getSettled(), scaling.getUpWindowMillis());
  }

  private long downWindowEnds(Scaling scaling) {
    return down.fallsBelowAt(state.getSettled(), scaling.getDownWindowMillis());
  }

  public Workings workings(long now) {
    return new Workings(
        policy == null ? signals.describe(now) : List.of(),
        plan.getRecommendation(),
        plan.getBuffer(),
        plan.getStabilised(),
        plan.getMinRunners(),
        deployment.scaling().getMaxRunners(),
        plan.getTarget(),
        forecast(now));
  }

  public @Nullable Forecast forecast(long now) {
    return policy == null ? null : policy.forecast(now, pool);
  }

  /** The plan in words. */
  public String reason(long now, Workings workings) {
    return Reasons.of(
        deployment, plan.getRule(), workings, policy == null ? null : policy.explain(now, pool));
  }

  /** How the plan will change if the load stays as it is. */
  public List<Upcoming> upcoming(long now) {
    Scaling scaling = deployment.scaling();
    List<Upcoming> upcoming = new ArrayList<>();
    if (deployment.isDeleted()) {
      return upcoming;
    }
    int asked = plan.getRecommendation() + plan.getBuffer();
    if (plan.getRule() == Rule.ZERO_WINDOW) {
      long ends = state.getLastTrafficAt() + scaling.getZeroWindowMillis();
      upcoming.add(new Upcoming(ends, "the zero window ends and the last runner may stop"));
    } else if (plan.getStabilised() < asked) {
      upcoming.add(new Upcoming(upWindowEnds(scaling), "the up window lets the count rise"));
    } else if (plan.getStabilised() > Math.max(asked, plan.getMinRunners())) {
      upcoming.add(new Upcoming(downWindowEnds(scaling), "the down window lets the count fall"));
    }
    if (policy != null) {
      upcoming.add(
          new Upcoming(policy.nextDeadline(now, pool), "the objective policy reviews the count"));
    } else {
      upcoming.add(new Upcoming(signals.nextReview(now), "the moving mean is looked at again"));
    }
    if (!scaling.getSchedule().isEmpty()) {
      Schedule present = scheduleAt(now, scaling);
      int next =
          Schedule.at(present.until(), scaling.getSchedule(), present.leadMillis()).minRunners();
      int min = Math.min(Math.max(next, scaling.getMinRunners()), scaling.getMaxRunners());
      upcoming.add(new Upcoming(present.until(), "the schedule sets the minimum to " + min));
    }
    return upcoming;
  }

  public ByteBuffer save() {
    state.setSignals(signals.save());
    state.setUp(up.save());
    state.setDown(down.save());
    return StateCodec.encode(PipelineState.getEncoder(), state);
  }

  public @Nullable ByteBuffer savePolicy() {
    return policy == null ? null : policy.save();
  }
}
