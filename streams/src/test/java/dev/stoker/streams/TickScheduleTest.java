package dev.stoker.streams;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Event;
import dev.stoker.engine.Engine;
import dev.stoker.kafka.Position;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TickScheduleTest {
  private final FakeAlarm clock = new FakeAlarm();
  private final TickSchedule ticks = new TickSchedule(this::append, clock);
  private final List<String> log = new ArrayList<>();
  private long brokerLead = 1_000_000 - clock.nowMillis();
  private CompletableFuture<Position> answer;

  private CompletableFuture<Position> append(Event event) {
    long time = clock.nowMillis() + brokerLead;
    log.add(event.getApp() + "@" + (time - 1_000_000));
    return answer != null ? answer : CompletableFuture.completedFuture(new Position(0, 0, time));
  }

  private void set(String app, long deadline) {
    ticks.set(app, 1_000_000 + deadline);
  }

  @BeforeEach
  void theFirstTickGoesAtOnceToLearnTheTime() {
    set("first", 5_000);
    set("second", 6_000);
    clock.advance(0);
    assertThat(log).containsExactly("first@0");
    ticks.set("first", Engine.NEVER);
    ticks.set("second", Engine.NEVER);
    log.clear();
  }

  @Test
  void eachAppGetsOneTickAtItsLatestDeadline() {
    set("a", 100);
    set("a", 900);
    set("b", 8_000);
    set("b", 300);

    clock.advance(60_000);

    assertThat(log).containsExactly("b@300", "a@900");
  }

  @Test
  void aTickThatProvesEarlyIsSentAgain() {
    set("a", 1_000);
    brokerLead -= 400;

    clock.advance(60_000);

    assertThat(log).containsExactly("a@600", "a@1000");
  }

  @Test
  void anEventShowsThatTheBrokersClockJumpedAhead() {
    brokerLead += 50_000;
    ticks.observe(1_050_000);
    set("a", 51_000);

    clock.advance(60_000);

    assertThat(log).containsExactly("a@51000");
  }

  @Test
  void aLostTickIsSentAgainButNotWhileInFlight() {
    var lost = new CompletableFuture<Position>();
    answer = lost;
    set("a", 100);
    clock.advance(5_000);
    answer = null;

    lost.completeExceptionally(new IllegalStateException());
    clock.advance(60_000);

    assertThat(log).containsExactly("a@100", "a@5500");
  }

  @Test
  void aLaggingControllerDoesNotTickForDeadlinesThatATickInTheLogCovers() {
    clock.advance(10_000);

    for (long deadline = 1_000; deadline < 10_000; deadline += 1_000) {
      set("a", deadline);
      clock.advance(1);
    }

    assertThat(log).containsExactly("a@10000");
  }

  @Test
  void aPartitionGivenUpTicksNoMore() {
    set("a", 100);
    ticks.close();

    clock.advance(60_000);

    assertThat(log).isEmpty();
  }
}
