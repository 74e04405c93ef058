package dev.stoker.engine.objective;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.junit.jupiter.api.Test;

class ModelsTest {
  private static final Timing NO_WAIT = new Timing(10, 30, 0);
  private static final Objective P95 = new Objective(2000, 95, 1, 0, 200);

  @Test
  void aBlendComesToFollowTheEstimateThatIsRight() {
    Blend blend = new Blend(Blend.blank(), 0.01, 0.5, 0.5);
    for (int i = 0; i < 20_000; i++) {
      double[] estimates = {1 + i % 7, 1 + i % 5};
      blend.learn(estimates, 2 * estimates[0], 1, 0.99);
    }

    assertThat(blend.weight(0)).isCloseTo(2, within(0.05));
    assertThat(blend.weight(1)).isLessThan(0.05);
  }

  @Test
  void longRequestsTellOnTheDurationBeforeAnyEnds() {
    ServiceTime time = new ServiceTime(ServiceTime.blank());
    time.started(10);
    time.pass(100, 10);
    assertThat(time.seconds()).isEqualTo(200);

    for (int i = 0; i < 10; i++) {
      time.finished();
    }
    assertThat(time.seconds()).isCloseTo(100, within(2.0));
  }

  @Test
  void withNoWaitARequestNeedsASlotBeyondThoseInUse() {
    ShadowPools pools = new ShadowPools(List.of());
    pools.open(0);
    for (int i = 0; i < 500; i++) {
      pools.arrived();
    }

    assertThat(pools.slotsNeeded(0.5, NO_WAIT)).isCloseTo(500.5, within(1e-6));
    assertThat(pools.slotsNeeded(0.5, new Timing(10, 30, 90))).isCloseTo(50.05, within(1e-6));
  }

  @Test
  void aRunOfFinishesDoesNotMakeOneSlotLookEnoughForHundreds() {
    ShadowPools pools = new ShadowPools(List.of());
    pools.open(300);
    pools.pass(1, 300, NO_WAIT);

    for (int i = 0; i < 10; i++) {
      pools.finished();
    }

    assertThat(pools.slotsNeeded(0.5, NO_WAIT)).isBetween(285.0, 300.0);
  }

  @Test
  void shadowPoolsForgetABurstOnceItIsServed() {
    ShadowPools pools = new ShadowPools(List.of());
    pools.open(500);

    pools.pass(3600, 0, NO_WAIT);

    assertThat(pools.slotsNeeded(0.5, NO_WAIT)).isCloseTo(0.5, within(1e-6));
    assertThat(pools.save()).hasSizeLessThan(3);
  }

  /**
   * The exact Poisson tails are 0.393, 0.215 and 0.054; the model errs high far out, on purpose.
   */
  @Test
  void theLateShareIsCloseToThePoissonTail() {
    assertThat(poisson(0.5).lateShare(1)).isCloseTo(0.393, within(0.03));
    assertThat(poisson(4.0).lateShare(6)).isCloseTo(0.215, within(0.03));
    assertThat(poisson(400).lateShare(433)).isCloseTo(0.054, within(0.02));
  }

  @Test
  void aHigherPriceBuysMoreRunnersAndALowOneOnlyTheWork() {
    Outlook busy = poisson(400);

    assertThat(busy.runnersWorth(1e-3)).isEqualTo(400);
    assertThat(busy.runnersWorth(10)).isStrictlyBetween(400, busy.runnersWorth(1000));
    assertThat(busy.runnersWorth(1000)).isLessThan(520);
    assertThat(poisson(0.01).runnersWorth(100)).isZero();
  }

  @Test
  void recentNeedsBoundABusyAppAndSayNothingOfASparseOne() {
    RecentNeeds needs = new RecentNeeds(RecentNeeds.blank());
    needs.pass(86_400);
    needs.add(3);
    assertThat(needs.bounds(P95, 1)).isEqualTo(RecentNeeds.Bounds.NONE);

    for (int i = 0; i < 1000; i++) {
      needs.add(i < 900 ? 5 : 10);
    }
    assertThat(needs.bounds(P95, 1)).isEqualTo(new RecentNeeds.Bounds(10, 12));
    assertThat(needs.bounds(P95, 5).floor()).as("with budget to spend").isEqualTo(5);
  }

  @Test
  void thePriceRisesAsTheBudgetIsSpent() {
    Budget budget = new Budget(Budget.blank(), 0.05);
    for (int i = 0; i < 2000; i++) {
      budget.onTime();
    }
    assertThat(budget.left()).isEqualTo(100);
    assertThat(budget.pace()).isGreaterThan(1);

    for (int i = 0; i < 104; i++) {
      budget.late(Budget.Cause.MORE_RUNNERS);
    }
    assertThat(budget.isBroken()).isFalse();
    assertThat(budget.pace()).isLessThan(0.5);

    budget.late(Budget.Cause.FIRST_RUNNER);
    budget.late(Budget.Cause.MAXIMUM);
    assertThat(budget.isBroken()).isTrue();
    assertThat(budget.mainCause()).isEqualTo(Budget.Cause.MORE_RUNNERS);
  }

  @Test
  void oldLatenessFadesOnlyAfterThirtyDays() {
    Budget budget = new Budget(Budget.blank(), 0.05);
    for (int i = 0; i < 100; i++) {
      budget.late(Budget.Cause.MORE_RUNNERS);
    }

    budget.pass(30 * 86_400);
    assertThat(budget.left()).isEqualTo(-95);

    budget.pass(150 * 86_400);
    assertThat(budget.left()).isBetween(-1.0, 0.0);
  }

  private static Outlook poisson(double load) {
    return new Outlook(load / NO_WAIT.duration(), load, 1, 1e-6, NO_WAIT, 1);
  }
}
