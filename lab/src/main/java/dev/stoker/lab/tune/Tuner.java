package dev.stoker.lab.tune;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Profile;
import dev.stoker.avro.Scaling;
import dev.stoker.lab.search.Candidate;
import dev.stoker.lab.search.FixedPools;
import dev.stoker.lab.search.ProfileFamily;
import dev.stoker.lab.search.Search;
import dev.stoker.lab.search.Trial;
import dev.stoker.lab.search.Workload;
import dev.stoker.lab.sim.LoadModel;
import dev.stoker.lab.trace.Trace;
import dev.stoker.lab.tune.Tuning.Entry;
import dev.stoker.lab.tune.Tuning.Part;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;

/**
 * Searches the settings of an app's profile on the earlier part of a trace. The later part is then
 * simulated as a continuation, so that runners are warm and the objective policy has its history.
 */
public final class Tuner {
  private static final int FEWEST_REQUESTS_PER_PART = 10;
  private static final int MOST_FRONTIER_POINTS = 12;
  private static final long LONGEST_WARM_UP_MILLIS = 300_000;

  /** The frontier is traced by searching for these multiples of the allowed lateness too. */
  private static final double[] LATENESS_MULTIPLES = {1, 0.3, 2.5, 6};

  private static final double SEARCH_SHARE_OF_WORK = 0.85;
  private static final double TYPICAL_RUNS_PER_SEARCH = 40;

  private final AppConfig app;
  private final Goal goal;
  private final long splitMillis;
  private final Workload earlier;
  private final Workload whole;
  private int simulations;
  private int searchesDone;
  private int runsInSearch;

  /**
   * Splits the trace after this share of its requests.
   *
   * @throws IllegalArgumentException if either part would have too few requests to judge by
   */
  public Tuner(
      AppConfig app,
      Goal goal,
      Trace trace,
      double earlierShare,
      long coldStartMillis,
      LoadModel load) {
    this.app = app;
    this.goal = goal;
    splitMillis =
        trace.size() == 0
            ? 0
            : trace.arrivalMillis(Math.min(trace.size() - 1, (int) (trace.size() * earlierShare)));
    // No settings can serve the first cold start in time.
    long warmUp = Math.max(coldStartMillis, Math.min(LONGEST_WARM_UP_MILLIS, splitMillis / 5));
    earlier =
        new Workload(
            trace.slice(0, splitMillis), coldStartMillis, warmUp, goal.maxWaitMillis(), load);
    whole = new Workload(trace, coldStartMillis, splitMillis, goal.maxWaitMillis(), load);
    if (Math.min(earlier.measured(), whole.measured()) < FEWEST_REQUESTS_PER_PART) {
      throw new IllegalArgumentException(
          "too little traffic to tune on: the earlier part has %d requests after its warm-up and the later part %d; each needs %d"
              .formatted(earlier.measured(), whole.measured(), FEWEST_REQUESTS_PER_PART));
    }
  }

  public Tuning run(DoubleConsumer progress) {
    AppConfig manual = withoutObjective();
    int most = manual.getScaling().getMaxRunners();
    Optional<Trial> fixed = FixedPools.smallest(earlier, manual, goal.allowedShare());
    int enough = fixed.map(FixedPools::size).orElse(most);
    var family = new ProfileFamily(manual, splitMillis, enough);

    var search = new Search(earlier, family, () -> ran(progress));
    for (double multiple : LATENESS_MULTIPLES) {
      search.cheapest(Math.min(1, goal.allowedShare() * multiple));
      searchesDone++;
      runsInSearch = 0;
    }
    List<Trial> trials = new ArrayList<>();
    trials.add(Trial.run(earlier, family.describe(manual)));
    trials.addAll(search.finished());
    trials.add(Trial.run(earlier, family.describe(FixedPools.of(manual, enough).config())));
    Optional<Trial> cheapest =
        trials.stream()
            .filter(trial -> trial.meets(goal.allowedShare()))
            .min(
                Comparator.comparingDouble(Trial::runnerSeconds)
                    .thenComparingInt(trial -> trial.result().late()));

    List<Trial> points = Frontier.of(trials, cheapest.stream().toList(), MOST_FRONTIER_POINTS);
    List<Entry> frontier = new ArrayList<>();
    for (Trial point : points) {
      frontier.add(entry(point));
      progress.accept(
          SEARCH_SHARE_OF_WORK
              + (1 - SEARCH_SHARE_OF_WORK) * frontier.size() / (points.size() + 2));
    }
    return new Tuning(
        goal,
        splitMillis,
        earlier.trace().size(),
        whole.measured(),
        simulations,
        frontier,
        cheapest.map(trial -> frontier.get(points.indexOf(trial))).orElse(null),
        entry(Trial.run(earlier, new Candidate("as it is now", app))),
        app.getScaling().getSlots() == 0
            ? null
            : entry(Trial.run(earlier, new Candidate("objective policy", withObjective()))));
  }

  /** How long a search will take is not known, so its share of the bar fills ever more slowly. */
  private void ran(DoubleConsumer progress) {
    simulations++;
    runsInSearch++;
    double searches = searchesDone + 1 - Math.exp(-runsInSearch / TYPICAL_RUNS_PER_SEARCH);
    progress.accept(SEARCH_SHARE_OF_WORK * searches / LATENESS_MULTIPLES.length);
  }

  private Entry entry(Trial onEarlier) {
    Candidate candidate = onEarlier.candidate();
    Trial onWhole = Trial.run(whole, candidate);
    double spentLater = Math.max(0, onWhole.runnerSeconds() - onWhole.runnerSecondsBy(splitMillis));
    return new Entry(
        candidate.settings(),
        candidate.config(),
        part(onEarlier, onEarlier.runnerSeconds()),
        part(onWhole, spentLater));
  }

  private Part part(Trial trial, double runnerSeconds) {
    return new Part(
        Math.round(runnerSeconds * 1000) / 1000.0,
        trial.result().lateFraction(),
        trial.result().waits().percentileMillis(goal.percentile()),
        trial.meets(goal.allowedShare()));
  }

  /** An app with an objective has nothing to tune, so its rival is the same app in fal's style. */
  private AppConfig withoutObjective() {
    AppConfig config = AppConfig.newBuilder(app).build();
    config.getScaling().setMaxWaitMillis(null);
    config
        .getScaling()
        .setMaxWaitPercentile(Settings.defaults(Profile.FAL).getScaling().getMaxWaitPercentile());
    if (config.getProfile() == Profile.OBJECTIVE) {
      config.setProfile(Profile.FAL);
    }
    return config;
  }

  /** The minimum is a setting like any other, so the policy is freed of it as the search is. */
  private AppConfig withObjective() {
    AppConfig config = AppConfig.newBuilder(app).build();
    config.getScaling().setMaxWaitMillis(goal.maxWaitMillis());
    config.getScaling().setMaxWaitPercentile(goal.percentile());
    config.getScaling().setMinRunners(0);
    // Settings that the objective replaces would only clutter the table to paste.
    Scaling defaults = Settings.defaults(config.getProfile()).getScaling();
    Settings.describe(config).stream()
        .filter(setting -> !setting.effective())
        .forEach(
            setting -> config.getScaling().put(setting.field(), defaults.get(setting.field())));
    return config;
  }
}
