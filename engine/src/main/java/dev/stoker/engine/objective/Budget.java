package dev.stoker.engine.objective;

import dev.stoker.engine.state.BudgetState;

/**
 * Counts late requests against those that the objective allows, and turns the balance into the
 * price of a late request. It aims to keep a reserve, since a surge can make many requests late
 * before any runner could start. The price climbs as the balance falls below the reserve, and a
 * balance that stays off moves it for good.
 */
final class Budget {
  private static final double MEMORY_SECONDS = 30 * 86_400;

  // The reserve: a share of the allowance, plus some for chance, plus some for a surge.
  private static final double RESERVE_SHARE = 0.06;
  private static final double RESERVE_DEVIATIONS = 0.7;
  private static final double RESERVE_PER_SURGE_REQUEST = 14;
  private static final double MOST_SURGE_RESERVE_SHARE = 0.62;
  private static final double MOST_SURGE_RESERVE = 180;

  /** In a large pool one mishap makes whole crowds late, with no surge at all. */
  private static final double RESERVE_CROWDS = 4;

  /** A new app may run up this many late requests before that counts as proof of a low price. */
  private static final double OVERDRAFT = 4;

  private static final double SAVING_EXPONENT = 1.5;
  private static final double SPENDING_EXPONENT = 2;
  private static final double SLOWEST_PACE = 0.22;
  private static final double FASTEST_PACE = 5;
  private static final double CORRECTION_GAIN = 0.4;
  private static final double MOST_CORRECTION = 3;

  /** The allowance, in requests, at which an app's record weighs as much as the first guess. */
  private static final double SETTLING_ALLOWANCE = 10;

  /**
   * Where a runner more cuts lateness by a steady factor, the price that meets the objective is
   * about spread / (allowed share x rate). This is the constant, as measured.
   */
  private static final double PRICE_FACTOR = 0.25;

  /** When a runner starts within the accepted wait, one held ready saves few late requests. */
  private static final double QUICK_START_DISCOUNT = 0.05;

  /** What a late request was waiting for. */
  enum Cause {
    MAXIMUM,
    FIRST_RUNNER,
    MORE_RUNNERS
  }

  private final BudgetState state;
  private final double allowedShare;

  Budget(BudgetState state, double allowedShare) {
    this.state = state;
    this.allowedShare = allowedShare;
  }

  static BudgetState blank() {
    return new BudgetState(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
  }

  /** For a new objective: only what describes the traffic is kept. */
  static BudgetState afresh(BudgetState old) {
    BudgetState state = blank();
    state.setSeconds(old.getSeconds());
    state.setArrivals(old.getArrivals());
    state.setWorstSurge(old.getWorstSurge());
    return state;
  }

  /** For a raised maximum: what the old one made late is no reason to buy spare runners. */
  static BudgetState withoutLatenessAtMaximum(BudgetState state) {
    double excused = state.getLateAtMaximum();
    state.setRequests(Math.max(0, state.getRequests() - excused));
    state.setLate(Math.max(0, state.getLate() - excused));
    state.setWrittenOff(Math.max(0, state.getWrittenOff() - excused));
    state.setLateAtMaximum(0);
    return state;
  }

  void arrived() {
    state.setArrivals(state.getArrivals() + 1);
  }

  void onTime() {
    count(true);
  }

  void late(Cause cause) {
    state.setLate(state.getLate() + 1);
    if (cause == Cause.MAXIMUM) {
      state.setLateAtMaximum(state.getLateAtMaximum() + 1);
    } else if (cause == Cause.FIRST_RUNNER) {
      state.setLateFromZero(state.getLateFromZero() + 1);
    }
    // A price cannot lift the maximum, so lateness there must not wind it up.
    count(cause != Cause.MAXIMUM);
    // Nor should an outage be paid for through weeks of spare runners.
    double mostOwed = 3 * allowance() + MOST_SURGE_RESERVE;
    state.setWrittenOff(Math.max(state.getWrittenOff(), state.getLate() - mostOwed));
  }

  /** Takes in what tells how many requests one mishap may make late. */
  void observe(double surge, double crowd) {
    state.setWorstSurge(Math.max(state.getWorstSurge(), surge));
    state.setCrowd(crowd);
  }

  /** Nothing fades until the figures cover the whole memory. */
  void pass(double span) {
    double covered = state.getSeconds() + span;
    state.setSeconds(Math.min(covered, MEMORY_SECONDS));
    if (covered > MEMORY_SECONDS) {
      double left = Doubles.fade(covered - MEMORY_SECONDS, MEMORY_SECONDS);
      state.setArrivals(state.getArrivals() * left);
      state.setRequests(state.getRequests() * left);
      state.setLate(state.getLate() * left);
      state.setLateAtMaximum(state.getLateAtMaximum() * left);
      state.setLateFromZero(state.getLateFromZero() * left);
      state.setWrittenOff(state.getWrittenOff() * left);
      state.setWorstSurge(state.getWorstSurge() * left);
    }
  }

  /** How fast lateness may now be spent, as a multiple of the share that the objective allows. */
  double pace() {
    double overdraft = overdraft();
    double balance = Math.max(1e-3, left() + state.getWrittenOff() + overdraft);
    double cover = balance / (reserve() + overdraft);
    double pace = StrictMath.pow(cover, cover < 1 ? SAVING_EXPONENT : SPENDING_EXPONENT);
    return Doubles.clamp(pace, SLOWEST_PACE, FASTEST_PACE);
  }

  /** The runner-seconds that it is worth spending to save one request from starting late. */
  double price(double pace, double spread, Timing timing) {
    double meanRate = (state.getArrivals() + 1) / (state.getSeconds() + timing.coldStart());
    double guess = PRICE_FACTOR * spread / (allowedShare * meanRate);
    double discount = timing.coldStart() < timing.maxWait() ? QUICK_START_DISCOUNT : 1;
    return guess * discount * StrictMath.exp(state.getCorrection()) / pace;
  }

  /** Late requests that the objective still allows; negative when overspent. */
  double left() {
    return allowance() - state.getLate();
  }

  /** Whether the objective is missed by more than a new app's first few late requests. */
  boolean isBroken() {
    return left() < -overdraft();
  }

  double lateShare() {
    return state.getRequests() > 0 ? state.getLate() / state.getRequests() : 0;
  }

  /** What most late requests were waiting for. */
  Cause mainCause() {
    double atMaximum = state.getLateAtMaximum();
    double fromZero = state.getLateFromZero();
    double others = state.getLate() - atMaximum - fromZero;
    if (atMaximum >= Math.max(fromZero, others)) {
      return Cause.MAXIMUM;
    }
    return fromZero >= others ? Cause.FIRST_RUNNER : Cause.MORE_RUNNERS;
  }

  private void count(boolean correcting) {
    state.setRequests(state.getRequests() + 1);
    if (correcting) {
      double gain = CORRECTION_GAIN * allowedShare / (SETTLING_ALLOWANCE + allowance());
      double correction = state.getCorrection() - gain * StrictMath.log(pace());
      state.setCorrection(Doubles.clamp(correction, -MOST_CORRECTION, MOST_CORRECTION));
    }
  }

  private double allowance() {
    return allowedShare * state.getRequests();
  }

  private double overdraft() {
    return OVERDRAFT / (1 + allowance() / SETTLING_ALLOWANCE);
  }

  private double reserve() {
    double forSurge =
        Math.min(RESERVE_PER_SURGE_REQUEST * state.getWorstSurge(), MOST_SURGE_RESERVE);
    return RESERVE_SHARE * allowance()
        + RESERVE_DEVIATIONS * Math.sqrt(allowance())
        + Math.min(
            Math.max(forSurge, RESERVE_CROWDS * state.getCrowd()),
            MOST_SURGE_RESERVE_SHARE * allowance());
  }
}
