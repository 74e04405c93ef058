package dev.stoker.engine.objective;

import dev.stoker.engine.state.RhythmState;
import java.util.List;

/** Rival estimates of the coming arrival rate: recent means, and the rhythm of the day. */
final class ArrivalRates {
  // Places in the array of estimates. The means come first, named for their time constants.
  static final int QUARTER_MINUTE = 0;
  static final int MINUTE = 1;
  static final int FOUR_MINUTES = 2;
  static final int QUARTER_HOUR = 3;
  static final int HOUR = 4;
  static final int FOUR_HOURS = 5;
  static final int USUAL = 7;
  static final int USUAL_FOR_TODAY = 8;
  static final int ESTIMATES = 9;

  private static final double[] TIME_CONSTANTS = {15, 60, 240, 960, 3840, 15_360, 86_400};
  private static final double DAY_SECONDS = 86_400;

  /** Added to the app's age, so that its first request is not an infinite rate. */
  private static final double LEAST_AGE_SECONDS = 10;

  private final double[] arrivals;
  private final DailyRhythm rhythm;

  ArrivalRates(List<Double> savedArrivals, RhythmState savedRhythm) {
    arrivals = Doubles.array(savedArrivals, TIME_CONSTANTS.length);
    rhythm = new DailyRhythm(savedRhythm);
  }

  void arrived(long now) {
    for (int i = 0; i < arrivals.length; i++) {
      arrivals[i]++;
    }
    rhythm.arrived(now);
  }

  void pass(long from, double span, double age) {
    for (int i = 0; i < arrivals.length; i++) {
      arrivals[i] *= Doubles.fade(span, TIME_CONSTANTS[i]);
    }
    double usual =
        knowsRhythm(age) ? rhythm.usualRate(from + Doubles.millis(span / 2)) : mean(HOUR, age);
    rhythm.pass(from, span, usual);
  }

  /** One of the recent means, in requests per second, of an app that is so many seconds old. */
  double mean(int scale, double age) {
    double timeConstant = TIME_CONSTANTS[scale];
    double unlived =
        age > 20 * timeConstant ? 0 : Doubles.fade(age + LEAST_AGE_SECONDS, timeConstant);
    return arrivals[scale] / (timeConstant * (1 - unlived));
  }

  /** Every estimate of the rate at the given time, which is near. */
  double[] estimates(long time, double age) {
    double[] rates = new double[ESTIMATES];
    for (int i = 0; i < arrivals.length; i++) {
      rates[i] = mean(i, age);
    }
    if (knowsRhythm(age)) {
      rates[USUAL] = rhythm.usualRate(time);
      rates[USUAL_FOR_TODAY] = rates[USUAL] * rhythm.todaysRatio();
    } else {
      rates[USUAL] = rates[FOUR_HOURS];
      rates[USUAL_FOR_TODAY] = rates[QUARTER_HOUR];
    }
    return rates;
  }

  /** The rate that is usual at this time of day; 0 until a whole day has been seen. */
  double usual(long time, double age) {
    return knowsRhythm(age) ? rhythm.usualRate(time) : 0;
  }

  List<Double> saveArrivals() {
    return Doubles.list(arrivals);
  }

  RhythmState saveRhythm() {
    return rhythm.save();
  }

  private static boolean knowsRhythm(double age) {
    return age >= DAY_SECONDS;
  }
}
