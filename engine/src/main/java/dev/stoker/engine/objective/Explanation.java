package dev.stoker.engine.objective;

import static dev.stoker.engine.scaling.Words.count;
import static dev.stoker.engine.scaling.Words.duration;
import static dev.stoker.engine.scaling.Words.number;

import dev.stoker.avro.Forecast;
import dev.stoker.engine.scaling.Pool;
import dev.stoker.engine.state.CountBasis;
import org.jspecify.annotations.Nullable;

/** The policy's advice, as a person would give it. */
record Explanation(
    Objective objective, Outlook outlook, Budget budget, int advised, CountBasis basis) {

  String words(Pool pool) {
    int inFlight = pool.queued() + pool.running();
    return switch (basis) {
      case SILENCE -> "no request for over a day";
      case LEARNING ->
          inFlight + " in flight; " + count(advised, "runner") + " while durations are learnt";
      case FORECAST -> forecastWords("");
      case HELD -> forecastWords(", kept because a restart costs " + coldStart());
      case RECENT_NEED -> forecastWords(", as the last minutes' requests needed");
      case BACKLOG -> forecastWords(", for " + inFlight + " in flight");
    };
  }

  Forecast forecast() {
    return new Forecast(
        outlook.rate(), expectedLateShare(), budget.lateShare(), budget.left(), obstacle());
  }

  private String forecastWords(String why) {
    long left = Math.round(budget.left());
    return "expecting "
        + rate()
        + " of "
        + span(outlook.timing().duration())
        + "; "
        + count(advised, "runner")
        + why
        + "; "
        + percent(expectedLateShare())
        + " expected late, "
        + (left < 0 ? "budget overspent by " + -left : "budget left " + left);
  }

  private double expectedLateShare() {
    int runners = Math.min(Math.max(advised, objective.minRunners()), objective.maxRunners());
    boolean startsInTime = outlook.timing().coldStart() <= outlook.timing().maxWait();
    return outlook.lateShare(startsInTime ? objective.maxRunners() : runners);
  }

  private @Nullable String obstacle() {
    if (!budget.isBroken()) {
      return null;
    }
    String missed =
        percent(budget.lateShare())
            + " of requests started late where "
            + percent(objective.allowedShare())
            + " may, most of them ";
    return missed
        + switch (budget.mainCause()) {
          case MAXIMUM -> "with the app at its maximum; raise max_runners";
          case FIRST_RUNNER ->
              "with no runner ready: traffic is too sparse to foresee; set min_runners = 1";
          case MORE_RUNNERS ->
              "in surges that outran the cold start of "
                  + coldStart()
                  + "; raise min_runners or max_wait";
        };
  }

  private String rate() {
    double perSecond = outlook.rate();
    if (perSecond >= 1) {
      return number(perSecond) + " requests/s";
    }
    return perSecond * 60 >= 1
        ? number(perSecond * 60) + " requests/min"
        : number(perSecond * 3600) + " requests/h";
  }

  private String coldStart() {
    return span(outlook.timing().coldStart());
  }

  private static String span(double seconds) {
    return duration(Doubles.millis(seconds));
  }

  private static String percent(double share) {
    return number(share * 100) + "%";
  }
}
