package dev.stoker.lab.search;

import dev.stoker.avro.AppConfig;
import java.util.List;
import java.util.Optional;

/** Pools that never change size. The smallest that is enough gives every search its scale. */
public final class FixedPools {
  private FixedPools() {}

  /** The smallest within the app's maximum that leaves no more than this share late. */
  public static Optional<Trial> smallest(Workload workload, AppConfig app, double allowedShare) {
    int most = app.getScaling().getMaxRunners();
    Optional<Trial> best = Optional.empty();
    int tooFew = 0;
    int enough = most + 1;
    while (enough - tooFew > 1) {
      int size = best.isEmpty() ? Math.min(2 * tooFew + 1, most) : (tooFew + enough) / 2;
      Candidate pool = of(app, size);
      var result =
          workload.simulation(pool).abandonAbove(Double.POSITIVE_INFINITY, allowedShare).run();
      Trial trial = new Trial(pool, result);
      if (trial.meets(allowedShare)) {
        best = Optional.of(trial);
        enough = size;
      } else {
        tooFew = size;
      }
    }
    return best;
  }

  public static Candidate of(AppConfig app, int size) {
    AppConfig config = AppConfig.newBuilder(app).build();
    config.getScaling().setMinRunners(size);
    config.getScaling().setMaxRunners(size);
    config.getScaling().setSchedule(List.of());
    return new Candidate("min_runners=" + size + " max_runners=" + size, config);
  }

  public static int size(Trial pool) {
    return pool.candidate().config().getScaling().getMinRunners();
  }
}
