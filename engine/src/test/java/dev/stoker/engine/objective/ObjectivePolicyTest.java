package dev.stoker.engine.objective;

import static dev.stoker.engine.world.Configs.fal;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Forecast;
import dev.stoker.avro.RequestCancelled;
import dev.stoker.avro.RequestStatus;
import dev.stoker.engine.Engine;
import dev.stoker.engine.world.World;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The policy among simulated workers. How well it does on long traffic is tested in the lab. */
class ObjectivePolicyTest {
  private static final double HOUR = 3600;

  private final Random random = new Random(7);

  @Test
  void anAppWithoutTrafficHasNoRunnerAndAsksForNoTick() {
    World world = deployed(objective(5, 200)).after(HOUR);

    assertThat(world.starts()).isZero();
    assertThat(world.engine.nextDeadline()).isEqualTo(Engine.NEVER);
  }

  @Test
  void theFirstRequestStartsOneRunnerWhichGoesWhenNoOtherComes() {
    World world = deployed(objective(5, 200));
    String request = world.submit(2);
    assertThat(world.starts()).isEqualTo(1);

    world.after(HOUR);

    assertThat(world.result(request).getStatus()).isEqualTo(RequestStatus.COMPLETED);
    assertThat(world.starts()).isEqualTo(1);
    assertThat(world.runners()).isZero();
    assertThat(world.after(HOUR).engine.nextDeadline()).isEqualTo(Engine.NEVER);
  }

  /** knative/serving 13284. */
  @Test
  void aThousandShortJobsAtZeroStartAHandfulOfRunners() {
    World world = deployed(objective(60, 1000));
    for (int i = 0; i < 20; i++) {
      world.submit(0.1);
      world.after(5);
    }
    world.after(HOUR);
    assertThat(world.runners()).isZero();

    List<String> jobs = world.submit(1000, 0.1);
    world.after(600);

    assertThat(world.peakRunners).isBetween(2, 8);
    assertThat(jobs).allMatch(job -> world.result(job).getStatus() == RequestStatus.COMPLETED);
  }

  @Test
  void longRequestsGetARunnerEachAndStartingRunnersAreCounted() {
    World world = deployed(objective(5, 200));
    world.submit(600);
    world.after(700);
    int before = world.starts() - world.runners();

    world.submit(20, 600);
    int atOnce = world.starts() - before;
    world.after(29);

    assertThat(atOnce).as("one each, and some for a burst that may go on").isBetween(20, 39);
    assertThat(world.starts() - before).isEqualTo(atOnce);
  }

  @Test
  void requestsThatNeverSeemToEndStillGetRunners() {
    World world = deployed(objective(5, 200));
    List<String> calls = world.submit(30, 3000);

    world.after(300);

    assertThat(calls).allMatch(call -> world.result(call).getStatus() == RequestStatus.RUNNING);
  }

  @Test
  void theMinimumIsKeptWithoutTraffic() {
    World world = deployed(fal(s -> s.setMaxWaitMillis(5000L).setMinRunners(2).setMaxRunners(5)));
    world.submit(1);

    assertThat(world.after(HOUR).runners()).isEqualTo(2);
  }

  @Test
  void aMaximumThatIsTooLowIsKeptAndBlamedUntilItIsRaised() {
    World world = deployed(objective(2, 2));
    traffic(world, 900, 0.5, 5);

    assertThat(world.peakRunners).isEqualTo(2);
    assertThat(forecast(world).getBudgetLeft()).isNegative();
    assertThat(forecast(world).getObstacle()).contains("at its maximum; raise max_runners");
    assertThat(world.view().getObstacles()).contains(forecast(world).getObstacle());

    world.scale("maxRunners", 20);
    assertThat(forecast(world).getObstacle()).isNull();
  }

  @Test
  void requestsThatGiveUpWaitingCountAsLate() {
    World world = deployed(objective(2, 1));
    world.submit(3000);
    world.after(400);

    String patient = world.submit(1);
    String hasty = world.submit(1);
    world.after(1).append(new RequestCancelled(hasty));
    assertThat(forecast(world).getObservedLateShare()).isZero();

    world.after(10).append(new RequestCancelled(patient));
    assertThat(forecast(world).getObservedLateShare()).isEqualTo(1);
  }

  @Test
  void decisionsGiveTheForecastAndTheBudget() {
    World world = deployed(objective(2, 200));
    traffic(world, 900, 0.5, 5);

    Forecast forecast = forecast(world);
    assertThat(forecast.getRequestsPerSecond()).isBetween(0.35, 0.65);
    assertThat(forecast.getExpectedLateShare()).isBetween(0.0, 0.1);
    assertThat(forecast.getBudgetLeft()).isPositive();
    assertThat(forecast.getObstacle()).isNull();
    assertThat(world.outputs.of(Decision.class))
        .extracting(Decision::getReason)
        .anyMatch(
            reason ->
                reason.matches(
                    "expecting .* requests/min of .*s; \\d+ runners.*% expected late, budget left \\d+"));
  }

  @Test
  void anObjectiveGivenToAnAppAtWorkKeepsItsRunners() {
    World world = deployed(fal(s -> s.setMaxRunners(20).setKeepAliveMillis(600_000)));
    world.submit(6, 1);
    world.after(40).submit(100);

    world.scale("maxWaitMillis", 5000L).after(60);

    assertThat(world.runners()).isEqualTo(6);
  }

  @Test
  void anObjectiveGivenToAWarmIdleAppKeepsItsRunnerForFiveMinutes() {
    World world = deployed(fal());
    world.submit(1);
    world.after(40).scale("maxWaitMillis", 5000L);

    assertThat(world.after(290).runners()).isEqualTo(1);
    assertThat(world.after(HOUR).runners()).isZero();
  }

  @Test
  void aNewObjectiveHasANewBudgetButKeepsWhatWasLearnt() {
    World world = deployed(objective(2, 2));
    traffic(world, 600, 0.5, 5);
    double rate = forecast(world).getRequestsPerSecond();

    world.scale("maxWaitMillis", 600_000L);

    assertThat(forecast(world).getBudgetLeft()).isZero();
    assertThat(forecast(world).getRequestsPerSecond()).isBetween(rate * 0.8, rate * 1.2);
  }

  /**
   * The world compares every output and the state with those of an engine that it keeps restoring.
   */
  @Test
  void anEngineRestoredAtEveryEventDecidesTheSame() {
    World world = deployed(objective(2, 10));
    world.failOverChance = 1;

    traffic(world, 400, 0.3, 4);
    world.submit(30, 2);
    world.scale("slots", 2);
    traffic(world, 200, 0.2, 4);

    assertThat(world.peakRunners).isGreaterThan(2);
    assertThat(forecast(world).getObservedLateShare()).isPositive();
  }

  private static World deployed(AppConfig config) {
    World world = World.deployed(config);
    world.failOverChance = 0.002;
    return world;
  }

  private static AppConfig objective(int maxWaitSeconds, int maxRunners) {
    return fal(s -> s.setMaxWaitMillis(maxWaitSeconds * 1000L).setMaxRunners(maxRunners));
  }

  private void traffic(World world, double seconds, double perSecond, double durationSeconds) {
    long end = world.now() + (long) (seconds * 1000);
    while (world.now() < end) {
      world.submit(durationSeconds);
      world.after(-Math.log(random.nextDouble()) / perSecond);
    }
  }

  private static Forecast forecast(World world) {
    return world.view().getWorkings().getForecast();
  }
}
