package dev.stoker.lab.tune;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Profile;
import dev.stoker.lab.search.Traffic;
import dev.stoker.lab.sim.LoadModel;
import dev.stoker.lab.trace.Trace;
import dev.stoker.lab.tune.Tuning.Entry;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class TunerTest {
  private static final Goal GOAL = new Goal(5000, 90);

  @ParameterizedTest
  @EnumSource(names = {"FAL", "CEREBRIUM", "FIREWORKS", "PIPECAT"})
  void everyProfileGetsAFrontierWithTheCheapestSettingsOnIt(Profile profile) {
    List<Double> progress = new ArrayList<>();

    Tuning tuning = tuner(app(profile, 20), Traffic.waves()).run(progress::add);

    assertThat(tuning.frontier()).hasSizeBetween(2, 12).contains(tuning.cheapest());
    assertThat(tuning.frontier()).extracting(entry -> entry.earlier().runnerSeconds()).isSorted();
    assertThat(tuning.frontier())
        .extracting(entry -> entry.earlier().lateFraction())
        .isSortedAccordingTo(Comparator.reverseOrder());
    Entry firstThatMeets =
        tuning.frontier().stream()
            .filter(entry -> entry.earlier().lateFraction() <= 0.1)
            .findFirst()
            .orElseThrow();
    assertThat(tuning.cheapest()).isEqualTo(firstThatMeets);
    assertThat(tuning.cheapest().config().getProfile()).isEqualTo(profile);
    assertThat(tuning.objective().config().getScaling().getMaxWaitMillis()).isEqualTo(5000);
    assertThat(progress).isNotEmpty().isSorted().allMatch(done -> done > 0 && done <= 1);
  }

  @Test
  void theLaterPartHasNoSayInTheChoice() {
    Trace calm = Traffic.waves();
    Trace.Builder heavierLater = Trace.builder();
    for (int i = 0; i < calm.size(); i++) {
      heavierLater.add(
          calm.arrivalMillis(i), calm.durationMillis(i) * (i > calm.size() / 2 ? 10 : 1));
    }

    Entry asBefore = tuner(app(Profile.FAL, 20), calm).run(done -> {}).cheapest();
    Entry surprised = tuner(app(Profile.FAL, 20), heavierLater.build()).run(done -> {}).cheapest();

    assertThat(surprised.config()).isEqualTo(asBefore.config());
    assertThat(surprised.earlier()).isEqualTo(asBefore.earlier());
    assertThat(surprised.later().runnerSeconds())
        .isGreaterThan(1.5 * asBefore.later().runnerSeconds());
  }

  @Test
  void aMaximumThatIsTooLowIsNotRaised() {
    Tuning tuning = tuner(app(Profile.FAL, 1), Traffic.waves()).run(done -> {});

    assertThat(tuning.cheapest()).isNull();
    assertThat(tuning.frontier())
        .isNotEmpty()
        .allMatch(entry -> entry.config().getScaling().getMaxRunners() == 1);
    assertThat(tuning.objective().later().met()).isFalse();
  }

  @Test
  void aFewRequestsAreNotEnoughToTuneOn() {
    Trace few = Trace.builder().add(0, 1000).add(600_000, 1000).build();

    assertThatThrownBy(() -> tuner(app(Profile.FAL, 20), few))
        .hasMessageStartingWith("too little traffic to tune on");
  }

  private static Tuner tuner(AppConfig app, Trace trace) {
    return new Tuner(app, GOAL, trace, 0.5, 30_000, LoadModel.NONE);
  }

  private static AppConfig app(Profile profile, int maxRunners) {
    return Settings.change(
            Settings.defaults(profile), Map.of("max_runners", "" + maxRunners, "slots", "1"))
        .config();
  }
}
