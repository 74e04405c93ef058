package dev.stoker.lab.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Event;
import dev.stoker.avro.MachineUsage;
import dev.stoker.avro.Profile;
import dev.stoker.avro.Totals;
import dev.stoker.engine.Engine;
import dev.stoker.lab.sim.SimulationResult.Step;
import dev.stoker.lab.trace.Trace;
import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SimulationTest {
  private static final long SECOND = 1_000;

  @Test
  void runnerIsBilledFromLaunchUntilGone() {
    SimulationResult result =
        simulate(app(Profile.FAL), trace(10, 5))
            .stopMillis(2 * SECOND)
            .untilMillis(200 * SECOND)
            .run();

    assertThat(result.timeline()).containsExactly(step(10, 1), step(97, 0));
    assertThat(result.runnerSeconds()).isEqualTo(87);
    assertThat(result.utilization()).isCloseTo(5 / 87.0, within(1e-9));
    assertThat(result.waits().percentileMillis(50)).isEqualTo(20 * SECOND);
  }

  @Test
  void withoutAnEndItStopsWithTheLastRequest() {
    SimulationResult result = simulate(app(Profile.FAL), trace(10, 5)).run();

    assertThat(result.endMillis()).isEqualTo(35 * SECOND);
    assertThat(result.runnerSeconds()).isEqualTo(25);
  }

  @Test
  void startingExactlyAtTheLimitIsOnTime() {
    assertThat(simulate(app(Profile.FAL), trace(0, 1)).lateAfterMillis(20_000).run().lateFraction())
        .isZero();
    assertThat(simulate(app(Profile.FAL), trace(0, 1)).lateAfterMillis(19_999).run().lateFraction())
        .isOne();
  }

  @Test
  void warmUpLeavesEarlyRequestsOutOfLatenessButNotOutOfTheBill() {
    SimulationResult result =
        simulate(app(Profile.FAL), trace(0, 1, 30, 1)).warmUpMillis(30 * SECOND).run();

    assertThat(result)
        .returns(2, SimulationResult::completed)
        .returns(1, SimulationResult::measured)
        .returns(0, SimulationResult::late);
    assertThat(result.runnerSeconds()).isEqualTo(31);
  }

  @Test
  void refusedRequestsAreLate() {
    SimulationResult result = simulate(app(Profile.FIREWORKS), trace(0, 1, 30, 1)).run();

    assertThat(result)
        .returns(1, SimulationResult::rejected)
        .returns(1, SimulationResult::completed)
        .returns(0.5, SimulationResult::lateFraction);
  }

  @Test
  void requestStillWaitingAtTheEndIsLateOnlyIfItAlreadyIs() {
    SimulationResult result =
        simulate(app(Profile.FAL), trace(0, 1, 9, 1, 11, 1)).untilMillis(10 * SECOND).run();

    assertThat(result)
        .returns(2, SimulationResult::requests)
        .returns(2, SimulationResult::unfinished)
        .returns(1, SimulationResult::measured)
        .returns(1, SimulationResult::late);
  }

  @Test
  void slotFreedAtTheInstantOfAnArrivalServesIt() {
    assertThat(simulate(app(Profile.FAL), trace(0, 5, 25, 5)).run().starts()).isOne();
  }

  @Test
  void requestThatOutlastsItsTimeoutFailsAndIsNotRefused() {
    SimulationResult result =
        simulate(app(Profile.CEREBRIUM, "response_grace_period=10"), trace(0, 60)).run();

    assertThat(result)
        .returns(1, SimulationResult::failed)
        .returns(0, SimulationResult::rejected)
        .returns(30 * SECOND, SimulationResult::endMillis);
  }

  @Test
  void cancelledRequestFreesItsSlot() {
    Trace trace =
        Trace.builder().add(0, 600 * SECOND, 0, 30 * SECOND).add(25 * SECOND, SECOND).build();

    SimulationResult result = simulate(app(Profile.FAL, "max_runners=1"), trace).run();

    assertThat(result)
        .returns(1, SimulationResult::cancelled)
        .returns(31 * SECOND, SimulationResult::endMillis);
  }

  @Test
  void runnersThatNeverStartInTimeDoNotHangIt() {
    SimulationResult result = simulate(app(Profile.FAL, "startup_timeout=10"), trace(0, 1)).run();

    assertThat(result)
        .returns(1, SimulationResult::failed)
        .returns(1.0, SimulationResult::lateFraction);
  }

  @Test
  void eachStartCanHaveItsOwnColdStart() {
    SimulationResult result =
        simulate(app(Profile.FAL), trace(0, 1, 1000, 1))
            .coldStartMillis(start -> (start + 1L) * 7 * SECOND)
            .run();

    assertThat(result.waits().percentileMillis(50)).isEqualTo(7 * SECOND);
    assertThat(result.waits().percentileMillis(51)).isEqualTo(14 * SECOND);
  }

  @Test
  void scheduleFollowsTheStartDate() {
    AppConfig app = app(Profile.FAL, "schedule=tue 09:00-10:00 America/New_York 2", "keep_alive=0");
    Simulation day = simulate(app, trace()).untilMillis(86_400 * SECOND);

    assertThat(day.run().starts()).isZero();
    assertThat(day.startAt(Instant.parse("2024-01-02T00:00:00Z")).run().timeline())
        .hasSize(2)
        .endsWith(step(15 * 3600, 0))
        .first()
        .satisfies(
            up -> assertThat(up.millis()).isBetween(13 * 3600 * SECOND, (14 * 3600 - 1) * SECOND));
  }

  @Test
  void cpuAppScalesOnTheModelAndIsRefusedWithoutOne() {
    AppConfig base = Settings.defaults(Profile.CEREBRIUM);
    base.getRunner().setCpuMillicores(2000);
    AppConfig app =
        change(base, "min_replicas=1", "max_replicas=9", "slots=10", "targets=cpu_utilization=0.5");
    Simulation threeCores =
        simulate(app, trace(30, 300, 30, 300, 30, 300, 30, 300, 30, 300, 30, 300));

    assertThatThrownBy(threeCores::run).hasMessageContaining("--cpu-per-request");
    assertThat(threeCores.load(new LoadModel(0, 500, 0, 0)).run())
        .returns(3, SimulationResult::peakRunners)
        .returns(6, SimulationResult::completed);
  }

  @Test
  void runIsAbandonedOnlyOnceItCannotMeetItsLimits() {
    Trace threeColdStarts = trace(0, 1, 1000, 1, 2000, 1, 2030, 1);

    assertThat(
            simulate(app(Profile.FAL), threeColdStarts).abandonAbove(193, 0.75).run().abandoned())
        .isFalse();
    assertThat(simulate(app(Profile.FAL), threeColdStarts).abandonAbove(100, 1).run())
        .returns(true, SimulationResult::abandoned)
        .returns(2, SimulationResult::requests);
    assertThat(simulate(app(Profile.FAL), threeColdStarts).abandonAbove(1e9, 0.25).run())
        .returns(true, SimulationResult::abandoned)
        .returns(2, SimulationResult::requests);
  }

  @Test
  void settingsCanChangeMidRun() {
    AppConfig app = app(Profile.FAL);
    Object raise = Settings.change(app, Map.of("min_runners", "2")).toEvent("raise");

    assertThat(
            simulate(app, trace())
                .eventAt(50 * SECOND, raise)
                .untilMillis(60 * SECOND)
                .run()
                .timeline())
        .containsExactly(step(50, 2));
  }

  /** The simulator counts from what its runners did; the engine keeps books of its own. */
  @Property(tries = 60)
  void agreesWithTheEnginesOwnBooks(@ForAll Profile profile, @ForAll long seed) {
    var random = new Random(seed);
    Trace.Builder requests = Trace.builder();
    for (int i = 0; i < 150; i++) {
      requests.add(
          random.nextInt(900_000),
          random.nextInt(40_000),
          0,
          random.nextInt(8) == 0 ? random.nextInt(30_000) : -1);
    }
    AppConfig app =
        app(
            profile,
            "max_runners=6",
            "slots=" + (1 + random.nextInt(3)),
            "request_timeout=35",
            "max_attempts=2",
            "max_wait=" + (profile == Profile.OBJECTIVE ? "5s" : "none"));
    var books = new AtomicReference<Engine>();
    Observer keepEngine =
        new Observer() {
          @Override
          public void applied(Event event, long timestamp, Engine engine) {
            books.set(engine);
          }
        };

    SimulationResult result =
        simulate(app, requests.build()).stopMillis(random.nextInt(3000)).observer(keepEngine).run();

    Totals totals = books.get().view().getTotals();
    assertThat(result.unfinished()).isZero();
    assertThat(
            new long[] {
              result.requests(),
              result.completed(),
              result.rejected(),
              result.failed(),
              result.cancelled(),
              result.starts()
            })
        .containsExactly(
            totals.getSubmitted(),
            totals.getCompleted(),
            totals.getRefused(),
            totals.getFailed(),
            totals.getCancelled(),
            totals.getStarts());
    MachineUsage usage = books.get().view().getUsage().getMachines().get(0);
    assertThat(Math.round(result.runnerSeconds() * 1000))
        .isEqualTo(
            usage.getStartingMillis()
                + usage.getBusyMillis()
                + usage.getIdleMillis()
                + usage.getDrainingMillis());
  }

  private static Simulation simulate(AppConfig app, Trace trace) {
    return Simulation.of(app, trace).coldStartMillis(20 * SECOND);
  }

  private static AppConfig app(Profile profile, String... settings) {
    return change(Settings.defaults(profile), settings);
  }

  private static AppConfig change(AppConfig base, String... settings) {
    return Settings.change(
            base,
            Arrays.stream(settings)
                .map(s -> s.split("=", 2))
                .map(pair -> Map.entry(pair[0], pair[1]))
                .toList())
        .config();
  }

  /** Arrival, duration, arrival, duration, ... in seconds. */
  private static Trace trace(long... seconds) {
    Trace.Builder trace = Trace.builder();
    for (int i = 0; i < seconds.length; i += 2) {
      trace.add(seconds[i] * SECOND, seconds[i + 1] * SECOND);
    }
    return trace.build();
  }

  private static Step step(long seconds, int runners) {
    return new Step(seconds * SECOND, runners);
  }
}
