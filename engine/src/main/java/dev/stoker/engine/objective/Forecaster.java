package dev.stoker.engine.objective;

import static dev.stoker.engine.objective.ArrivalRates.FOUR_MINUTES;
import static dev.stoker.engine.objective.ArrivalRates.HOUR;
import static dev.stoker.engine.objective.ArrivalRates.MINUTE;
import static dev.stoker.engine.objective.ArrivalRates.QUARTER_HOUR;
import static dev.stoker.engine.objective.ArrivalRates.QUARTER_MINUTE;
import static dev.stoker.engine.objective.ArrivalRates.USUAL;
import static dev.stoker.engine.objective.ArrivalRates.USUAL_FOR_TODAY;

import dev.stoker.engine.objective.Notebook.Note;
import dev.stoker.engine.state.ForecasterState;
import java.util.List;
import java.util.OptionalDouble;

/**
 * Forecasts the arrival rate and the crowd one cold start ahead. Each is a blend of simple
 * estimates. What they said is noted a few times per cold start and scored against the requests
 * that arrive a cold start later, so an app comes to be forecast by whatever has worked for it.
 */
final class Forecaster {
  // Weights before any evidence, in the order of the estimates.
  private static final double[] RATE_PRIOR = {.08, .2, .2, .15, .1, .03, .02, .1, .3};
  private static final double[] CROWD_PRIOR = {.04, .06, .08, .1, .1, .04, .03, .1, .25, .3};
  private static final double[] VARIANCE_PRIOR = {1, .1};
  private static final double RATE_PRIOR_STRENGTH = 60;
  private static final double CROWD_PRIOR_STRENGTH = 5;
  private static final double VARIANCE_PRIOR_STRENGTH = 3;

  private static final double[] CROWD_TIME_CONSTANTS = {30, 240, 3840};
  private static final double MEMORY_REQUESTS = 2000;
  private static final double LONG_MEMORY_REQUESTS = 50_000;
  private static final double MOST_SWING = 0.1;
  private static final double LEAST_SCATTER = 0.01;
  private static final double GOLDEN_RATIO = 0.6180339887498949;
  private static final int CROWDS_BEFORE_LEARNING = 10;

  private final ArrivalRates rates;
  private final ShadowPools shadows;
  private final double[] crowdSums;
  private final double[] crowdCounts;
  private final Blend rate;
  private final Blend crowd;
  private final Blend variance;
  private final Tracking tracking;
  private final Notebook notebook;
  private double crowdsSeen;
  private double meanCrowd;
  private double meanSpread;

  Forecaster(ForecasterState saved) {
    rates = new ArrivalRates(saved.getArrivals(), saved.getRhythm());
    shadows = new ShadowPools(saved.getShadows());
    crowdSums = Doubles.array(saved.getCrowdSums(), CROWD_TIME_CONSTANTS.length);
    crowdCounts = Doubles.array(saved.getCrowdCounts(), CROWD_TIME_CONSTANTS.length);
    rate = new Blend(saved.getRate(), RATE_PRIOR_STRENGTH, RATE_PRIOR);
    crowd = new Blend(saved.getCrowd(), CROWD_PRIOR_STRENGTH, CROWD_PRIOR);
    variance = new Blend(saved.getVariance(), VARIANCE_PRIOR_STRENGTH, VARIANCE_PRIOR);
    tracking = new Tracking(saved.getTracking());
    notebook = new Notebook(saved.getClues(), CROWD_PRIOR.length);
    crowdsSeen = saved.getCrowdsSeen();
    meanCrowd = saved.getMeanCrowd();
    meanSpread = saved.getMeanSpread();
  }

  static ForecasterState blank() {
    List<Double> none = List.of();
    return new ForecasterState(
        none,
        DailyRhythm.blank(),
        none,
        none,
        none,
        0.0,
        0.0,
        0.0,
        Blend.blank(),
        Blend.blank(),
        Blend.blank(),
        none,
        List.of());
  }

  void pass(Moment from, double span, int running) {
    rates.pass(from.time(), span, from.age());
    for (int i = 0; i < crowdSums.length; i++) {
      double left = Doubles.fade(span, CROWD_TIME_CONSTANTS[i]);
      crowdSums[i] *= left;
      crowdCounts[i] *= left;
    }
    if (shadows.isOpen()) {
      shadows.pass(span, running, from.timing());
    }
    Note due = notebook.due(from);
    if (due != null) {
      rate.learn(due.rates, 0, span / (1 + meanCrowd), 1);
    }
  }

  /** Notes what the estimates say now. */
  void note(Moment now) {
    if (crowdsSeen >= CROWDS_BEFORE_LEARNING) {
      notebook.add(clues(now), now);
    }
  }

  /** Learns from an arrival, and returns the slots that it needs once that can be told. */
  OptionalDouble arrived(Moment now) {
    rates.arrived(now.time());
    if (!shadows.isOpen()) {
      return OptionalDouble.empty();
    }
    // Multiples of the golden ratio spread evenly between 0 and 1, with no generator to save.
    crowdsSeen++;
    double luck = crowdsSeen * GOLDEN_RATIO % 1;
    double slots = shadows.slotsNeeded(luck, now.timing());
    shadows.arrived();
    learn(now, Math.max(0, slots * now.timing().requestsPerSlot() - 1 + luck));
    return OptionalDouble.of(slots);
  }

  void finished() {
    if (shadows.isOpen()) {
      shadows.finished();
    }
  }

  boolean isShadowing() {
    return shadows.isOpen();
  }

  /** Opens the shadow pools, without the backlog of the app's first cold start. */
  void beginShadowing(Moment now, int running) {
    shadows.open(Math.min(running, rates.mean(MINUTE, now.age()) * now.timing().duration()));
  }

  Outlook outlook(Moment now, int slots) {
    Note clues = clues(now);
    double[] terms = varianceTerms(1, now);
    return new Outlook(
        rate.of(clues.rates),
        expectedCrowd(clues),
        Math.max(LEAST_SCATTER, variance.weight(0) * terms[0]),
        Math.max(1e-6, Math.min(variance.weight(1), MOST_SWING) * terms[1]),
        now.timing(),
        slots);
  }

  /** The rate that both the last seconds and the last minute bear out. */
  double presentRate(Moment now) {
    return Math.min(rates.mean(QUARTER_MINUTE, now.age()), rates.mean(MINUTE, now.age()));
  }

  /** The forecast rate at a later time, if no request comes until then. */
  double rateAfterSilence(Moment now, long time) {
    return (rate.weight(USUAL) + rate.weight(USUAL_FOR_TODAY)) * rates.usual(time, now.age());
  }

  /** By how many requests per cold start traffic now outruns its forecast, beyond chance. */
  double surge(Moment now) {
    Note due = notebook.due(now);
    if (due == null) {
      return 0;
    }
    double coldStart = now.timing().coldStart();
    double expected = Math.max(rate.of(due.rates), rates.mean(QUARTER_HOUR, now.age())) * coldStart;
    return rates.mean(MINUTE, now.age()) * coldStart - expected - 1.5 * Math.sqrt(expected + 1);
  }

  /** From 0 to 1, how far the load has proved to move smoothly enough to be followed. */
  double smoothness() {
    return tracking.trust();
  }

  double meanCrowd() {
    return meanCrowd;
  }

  /** How far a request's need usually is from its forecast, in runners. */
  double spread(int slots) {
    return (meanSpread / slots * crowdsSeen + 0.5) / (crowdsSeen + 1);
  }

  ForecasterState save() {
    return new ForecasterState(
        rates.saveArrivals(),
        rates.saveRhythm(),
        shadows.save(),
        Doubles.list(crowdSums),
        Doubles.list(crowdCounts),
        crowdsSeen,
        meanCrowd,
        meanSpread,
        rate.save(),
        crowd.save(),
        variance.save(),
        tracking.save(),
        notebook.save());
  }

  private void learn(Moment now, double met) {
    double longRunWeight = 1 / Math.min(crowdsSeen, LONG_MEMORY_REQUESTS);
    meanCrowd += (met - meanCrowd) * longRunWeight;
    for (int i = 0; i < crowdSums.length; i++) {
      crowdSums[i] += met;
      crowdCounts[i]++;
    }
    Note due = notebook.due(now);
    double expected = due == null ? meanCrowd : expectedCrowd(due);
    double spread =
        Math.sqrt(variance.of(varianceTerms(expected, now))) / now.timing().requestsPerSlot();
    meanSpread += (spread - meanSpread) * longRunWeight;
    if (due == null) {
      return;
    }
    // Requests in one crowd say much the same thing, so each counts for less, and a busy app
    // remembers more of them.
    double kept = 1 - 1 / (MEMORY_REQUESTS * (1 + 10 * rates.mean(QUARTER_HOUR, now.age())));
    rate.learn(due.rates, 1 / (1 + meanCrowd), 0, kept);
    double weight = 1 / ((1 + meanCrowd) * (1 + 0.3 * meanCrowd));
    crowd.learn(due.crowds, met * weight, weight, kept);
    double error = met - expected;
    double scale =
        (1 + variance.of(varianceTerms(Math.max(expected, meanCrowd), now)))
            * (1 + 0.1 * meanCrowd);
    variance.learn(varianceTerms(expected, now), error * error / scale, 1 / scale, kept);
    tracking.learn(crowd.of(due.crowds), due.level, due.trend, met, 1 / scale, kept);
  }

  private double expectedCrowd(Note note) {
    return tracking.adjust(crowd.of(note.crowds), note.level, note.trend);
  }

  private Note clues(Moment now) {
    Timing timing = now.timing();
    double[] rate = rates.estimates(now.time() + Doubles.millis(timing.coldStart()), now.age());
    double stay = timing.duration() + timing.maxWait();
    double present = shadows.isOpen() ? shadows.unhindered() : rate[QUARTER_MINUTE] * stay;
    double[] crowds = {
      rate[QUARTER_MINUTE] * stay,
      rate[MINUTE] * stay,
      rate[FOUR_MINUTES] * stay,
      rate[QUARTER_HOUR] * stay,
      rate[HOUR] * stay,
      rate[USUAL_FOR_TODAY] * stay,
      1,
      present,
      recentCrowd(1, rate[FOUR_MINUTES] * stay),
      recentCrowd(2, rate[HOUR] * stay)
    };
    double trend = (rate[MINUTE] - rate[FOUR_MINUTES]) * stay;
    // Requests that far outlast a cold start will mostly still be there, whatever else is true.
    double staying = timing.staying();
    if (shadows.isOpen() && staying > 0) {
      for (int i = 0; i < crowds.length; i++) {
        crowds[i] = staying * present + (1 - staying) * crowds[i];
      }
    }
    double level = recentCrowd(0, rate[MINUTE] * stay);
    return new Note(now.time(), rate, crowds, level, trend);
  }

  /** The mean crowd met at one of the time scales, which falls back on a guess as it fades. */
  private double recentCrowd(int scale, double guess) {
    return (crowdSums[scale] + guess) / (crowdCounts[scale] + 1);
  }

  /** Chance, and changes of rate. Neither touches the requests that will still be running. */
  private static double[] varianceTerms(double mean, Moment now) {
    double fresh = mean * (1 - now.timing().staying());
    return new double[] {fresh, fresh * fresh};
  }
}
