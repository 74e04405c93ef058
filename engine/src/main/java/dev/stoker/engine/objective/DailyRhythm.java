package dev.stoker.engine.objective;

import dev.stoker.engine.state.RhythmState;
import java.util.List;

/** The arrival rate that is usual for each hour of the day, and how today compares with it. */
final class DailyRhythm {
  static final long HOUR_MILLIS = 3_600_000;
  static final int HOURS = 24;

  private static final double HOUR_SECONDS = 3600;
  private static final double MEMORY_DAYS = 7;
  private static final double LATELY_SECONDS = 7200;

  /** Added to both sides of today's ratio, so that a few requests at night mean little. */
  private static final double STEADYING_REQUESTS = 3;

  private final double[] requests;
  private final double[] seconds;
  private double lately;
  private double usually;

  DailyRhythm(RhythmState saved) {
    requests = Doubles.array(saved.getRequests(), HOURS);
    seconds = Doubles.array(saved.getSeconds(), HOURS);
    lately = saved.getLately();
    usually = saved.getUsually();
  }

  static RhythmState blank() {
    return new RhythmState(List.of(), List.of(), 0.0, 0.0);
  }

  void arrived(long now) {
    requests[hour(now)]++;
    lately++;
  }

  /** Lets time pass, during which {@code usualRate} was to be expected. */
  void pass(long from, double span, double usualRate) {
    double left = Doubles.fade(span, LATELY_SECONDS);
    lately *= left;
    usually = usually * left + usualRate * LATELY_SECONDS * (1 - left);

    int hour = hour(from);
    double inHour = Math.min(span, HOUR_SECONDS);
    double kept = Doubles.fade(inHour, MEMORY_DAYS * HOUR_SECONDS);
    requests[hour] *= kept;
    seconds[hour] = seconds[hour] * kept + inHour;
  }

  /** Requests per second at this time of day, interpolated between the middles of the hours. */
  double usualRate(long time) {
    long shifted = time - HOUR_MILLIS / 2;
    int before = hour(shifted);
    int after = (before + 1) % HOURS;
    double part = (double) Math.floorMod(shifted, HOUR_MILLIS) / HOUR_MILLIS;
    return ((1 - part) * requests[before] + part * requests[after])
        / Math.max(1, (1 - part) * seconds[before] + part * seconds[after]);
  }

  /** Above 1 when the last hours were busier than usual. */
  double todaysRatio() {
    return (lately + STEADYING_REQUESTS) / (usually + STEADYING_REQUESTS);
  }

  RhythmState save() {
    return new RhythmState(Doubles.list(requests), Doubles.list(seconds), lately, usually);
  }

  private static int hour(long time) {
    return Math.floorMod(Math.floorDiv(time, HOUR_MILLIS), HOURS);
  }
}
