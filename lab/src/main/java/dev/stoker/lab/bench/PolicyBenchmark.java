package dev.stoker.lab.bench;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Profile;
import dev.stoker.lab.bench.Comparison.Score;
import dev.stoker.lab.search.Candidate;
import dev.stoker.lab.search.Family;
import dev.stoker.lab.search.FixedPools;
import dev.stoker.lab.search.ProfileFamily;
import dev.stoker.lab.search.Search;
import dev.stoker.lab.search.Trial;
import dev.stoker.lab.search.Workload;
import dev.stoker.lab.sim.LoadModel;
import dev.stoker.lab.trace.Trace;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs one row: the objective policy, which sees the trace once, and rivals that are tuned on the
 * very trace they are judged by.
 */
public final class PolicyBenchmark {
  public static final int MAX_RUNNERS = 200;
  public static final long WARM_UP_MILLIS = 300_000;
  public static final long LONGEST_COLD_START_SECONDS = 3600;

  /** How many times {@link #withRivals} reports progress. */
  public static final int STAGES = 3;

  private static final long WEEK_MILLIS = 7 * 86_400_000L;

  private final Case row;
  private final Workload workload;
  private final double allowedShare;

  /**
   * Sets the row up.
   *
   * @throws IllegalArgumentException if the trace has no request after the warm-up
   */
  public PolicyBenchmark(Case row, Trace trace) {
    this.row = row;
    workload =
        new Workload(
            trace, row.coldStartMillis(), WARM_UP_MILLIS, row.maxWaitMillis(), LoadModel.NONE);
    allowedShare = Trial.allowedShare(row.percentile());
    if (workload.measured() == 0) {
      throw new IllegalArgumentException(
          row.trace() + " has no request after the first 5 minutes, which are not counted");
    }
  }

  public Comparison alone() {
    return compare(null, null, null);
  }

  public Comparison withRivals(Runnable afterEachStage) {
    AppConfig app = app(Profile.FAL);
    Optional<Trial> fixed = FixedPools.smallest(workload, app, allowedShare);
    int enough = fixed.map(FixedPools::size).orElse(MAX_RUNNERS);
    Optional<Trial> fal =
        cheapest(
            new ProfileFamily(app, workload.trace().lastArrivalMillis(), enough), afterEachStage);
    Optional<Trial> kpa =
        Arrays.stream(KpaPolicy.Metric.values())
            .flatMap(
                metric ->
                    cheapest(new KpaFamily(app, workload.trace(), metric, enough), afterEachStage)
                        .stream())
            .min(Comparator.comparingDouble(Trial::runnerSeconds));
    return compare(
        fixed.map(PolicyBenchmark::score).orElse(null),
        fal.map(PolicyBenchmark::score).orElse(null),
        kpa.map(PolicyBenchmark::score).orElse(null));
  }

  private Comparison compare(@Nullable Score fixed, @Nullable Score fal, @Nullable Score kpa) {
    AppConfig config = app(Profile.OBJECTIVE);
    config.getScaling().setMaxWaitMillis(row.maxWaitMillis());
    config.getScaling().setMaxWaitPercentile(row.percentile());
    Trial trial = Trial.run(workload, new Candidate("", config));
    return new Comparison(row, score(trial), trial.meets(allowedShare), fixed, fal, kpa);
  }

  private Optional<Trial> cheapest(Family family, Runnable afterwards) {
    Optional<Trial> cheapest = new Search(workload, family, () -> {}).cheapest(allowedShare);
    afterwards.run();
    return cheapest;
  }

  /** No start and no request times out, so that only scaling is compared. */
  private AppConfig app(Profile profile) {
    AppConfig config = Settings.defaults(profile);
    config.getScaling().setSlots(row.slots());
    config.getScaling().setMaxRunners(MAX_RUNNERS);
    config.getScaling().setStartupTimeoutMillis(2 * LONGEST_COLD_START_SECONDS * 1000);
    config.getScaling().setRequestTimeoutMillis(WEEK_MILLIS);
    config.getScaling().setQueueTimeoutMillis(WEEK_MILLIS);
    return config;
  }

  private static Score score(Trial trial) {
    return new Score(
        trial.runnerSeconds(), trial.result().lateFraction(), trial.candidate().settings());
  }
}
