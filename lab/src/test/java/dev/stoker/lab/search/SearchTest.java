package dev.stoker.lab.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Profile;
import dev.stoker.lab.sim.LoadModel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class SearchTest {
  private final Workload workload =
      new Workload(Traffic.waves(), 30_000, 300_000, 5000, LoadModel.NONE);
  private final AppConfig app =
      Settings.change(Settings.defaults(Profile.FAL), Map.of("max_runners", "20")).config();

  @Test
  void theSmallestFixedPoolIsEnoughAndOneRunnerLessIsNot() {
    int size = FixedPools.size(FixedPools.smallest(workload, app, 0.05).orElseThrow());

    assertThat(Trial.run(workload, FixedPools.of(app, size)).meets(0.05)).isTrue();
    assertThat(Trial.run(workload, FixedPools.of(app, size - 1)).meets(0.05)).isFalse();
  }

  @Test
  void nothingIsFoundIfTheMaximumIsTooLow() {
    app.getScaling().setMaxRunners(1);

    assertThat(FixedPools.smallest(workload, app, 0.01)).isEmpty();
    assertThat(new Search(workload, new ProfileFamily(app, 7_200_000, 1), () -> {}).cheapest(0.01))
        .isEmpty();
  }

  @Test
  void theWalkComesCloseToTheBestOfTheWholeGridInFarFewerRuns() {
    Family family = smallFamily();
    List<Trial> all = new ArrayList<>();
    for (long keepAlive : family.axes().get(0).values()) {
      for (long buffer = 0; buffer <= 3; buffer++) {
        for (long min = 0; min <= 4; min++) {
          var values = Map.of("keep_alive", keepAlive, "buffer", buffer, Axis.MINIMUM, min);
          all.add(Trial.run(workload, family.candidate(values).orElseThrow()));
        }
      }
    }
    double best =
        all.stream()
            .filter(trial -> trial.meets(0.05))
            .mapToDouble(Trial::runnerSeconds)
            .min()
            .orElseThrow();

    var runs = new AtomicInteger();
    Trial found = new Search(workload, family, runs::incrementAndGet).cheapest(0.05).orElseThrow();

    assertThat(found.result().lateFraction()).isLessThanOrEqualTo(0.05);
    assertThat(found.runnerSeconds()).isBetween(best, best * 1.05);
    assertThat(runs.get()).isLessThan(all.size() / 2);
  }

  @Test
  void spendingByATimeAddsUpToTheWhole() {
    Trial pool = Trial.run(workload, FixedPools.of(app, 3));
    Trial elastic = Trial.run(workload, new Candidate("", app));

    assertThat(pool.runnerSecondsBy(100_000)).isEqualTo(300);
    assertThat(elastic.runnerSecondsBy(Long.MAX_VALUE))
        .isCloseTo(elastic.runnerSeconds(), within(1e-6));
  }

  private Family smallFamily() {
    Family whole = new ProfileFamily(app, 7_200_000, 4);
    return new Family() {
      @Override
      public List<Axis> axes() {
        return List.of(
            Axis.of(
                "keep_alive",
                60_000,
                0,
                30_000,
                60_000,
                120_000,
                300_000,
                600_000,
                1_200_000,
                2_400_000),
            Axis.counts("buffer", 0, 3),
            Axis.counts(Axis.MINIMUM, 0, 4));
      }

      @Override
      public Optional<Candidate> candidate(Map<String, Long> values) {
        return whole.candidate(values);
      }
    };
  }
}
