package dev.stoker.worker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.HeldAttempt;
import dev.stoker.avro.Payload;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.Response;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.kafka.Position;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LedgerTest {
  private static final ProcessTree.Usage IDLE = new ProcessTree.Usage(0, 0);
  private static final Outcome ANSWERED = Outcome.answered(new Response());

  private final List<Object> log = new ArrayList<>();
  private final List<CompletableFuture<Position>> waiting = new ArrayList<>();
  private boolean brokerDown;
  private final Ledger ledger = ready();

  @Test
  void heldAttemptIsNotRunAgain() {
    assertThat(ledger.admit(run("a", 1), 0)).isPresent();

    assertThat(ledger.admit(run("a", 1), 50)).isEmpty();
    assertThat(ledger.admit(run("a", 2), 50)).isPresent();
  }

  @Test
  void orderFromBeforeTheOutcomeIsARepeatAndOneFromAfterItIsNew() {
    ledger.finish(admit("a"), ANSWERED);
    long outcomeOffset = log.size() - 1L;

    assertThat(ledger.admit(run("a", 1), outcomeOffset)).isEmpty();
    assertThat(ledger.toCancel(new Attempt.Id("a", 1), outcomeOffset)).isEmpty();
    assertThat(outcomes()).containsExactly(AttemptOutcome.ANSWERED);
    assertThat(ledger.admit(run("a", 1), outcomeOffset + 1)).isPresent();
  }

  @Test
  void outcomeThatKafkaDidNotTakeIsSentAgainAheadOfTheNextHeartbeat() {
    Attempt attempt = admit("a");
    brokerDown = true;
    ledger.finish(attempt, ANSWERED);
    recoverAfterLosingWhatWaits();
    assertThat(ledger.isSettled()).isFalse();
    assertThat(ledger.admit(run("a", 1), 99)).isEmpty();

    log.clear();
    ledger.beat(IDLE);

    assertThat(log).hasExactlyElementsOfTypes(AttemptFinished.class, Heartbeat.class);
    assertThat(ledger.isSettled()).isTrue();
  }

  @Test
  void heartbeatsDoNotPileUpInAnOutageButAChangeOfPhaseIsQueued() {
    brokerDown = true;
    IntStream.range(0, 30).forEach(i -> ledger.beat(IDLE));
    assertThat(waiting).hasSize(1);

    ledger.enter(WorkerPhase.STOPPING);
    assertThat(waiting).hasSize(2);
  }

  @Test
  void cancelOfAnAttemptThatNeverCameIsConfirmedAndItDoesNotRunLater() {
    assertThat(ledger.toCancel(new Attempt.Id("a", 1), 0)).isEmpty();

    assertThat(ledger.admit(run("a", 1), 0)).isEmpty();
    assertThat(outcomes()).containsExactly(AttemptOutcome.CANCELLED);
  }

  @Test
  void stoppingWorkerDeclinesAndNeverBecomesReadyAgain() {
    ledger.enter(WorkerPhase.STOPPING);
    ledger.enter(WorkerPhase.READY);

    assertThat(ledger.admit(run("a", 1), 0)).isEmpty();
    assertThat(outcomes()).containsExactly(AttemptOutcome.DECLINED);
  }

  @Test
  void onlyTheFirstOutcomeCounts() {
    Attempt attempt = admit("a");
    ledger.finish(attempt, Outcome.CUT_OFF);
    ledger.finish(attempt, ANSWERED);

    assertThat(outcomes()).containsExactly(AttemptOutcome.CUT_OFF);
  }

  @Test
  void oldestFinishedAttemptIsForgottenAtTheLimit() {
    IntStream.rangeClosed(0, Ledger.REMEMBERED)
        .forEach(i -> ledger.finish(admit("r" + i), ANSWERED));

    assertThat(ledger.admit(run("r1", 1), 0)).isEmpty();
    assertThat(ledger.admit(run("r0", 1), 0)).isPresent();
  }

  @Test
  void everyHeartbeatListsExactlyTheAttemptsWhoseOutcomeComesLater() {
    List<Attempt> attempts = IntStream.range(0, 500).mapToObj(i -> admit("r" + i)).toList();
    log.clear();
    attempts.parallelStream()
        .forEach(
            attempt -> {
              ledger.finish(attempt, ANSWERED);
              ledger.beat(IDLE);
            });

    Set<String> unfinished = new HashSet<>();
    attempts.forEach(attempt -> unfinished.add(attempt.id().requestId()));
    for (Object event : log) {
      if (event instanceof Heartbeat beat) {
        assertThat(
                new HashSet<>(beat.getHeld().stream().map(HeldAttempt::getRequestId).toList())
                    .equals(unfinished))
            .isTrue();
      } else {
        unfinished.remove(((AttemptFinished) event).getRequestId());
      }
    }
    assertThat(unfinished).isEmpty();
  }

  private Ledger ready() {
    var ready =
        new Ledger(
            "app",
            "app-1",
            event -> {
              if (brokerDown) {
                waiting.add(new CompletableFuture<>());
                return waiting.get(waiting.size() - 1);
              }
              log.add(event.getBody());
              return CompletableFuture.completedFuture(new Position(0, log.size() - 1, 0));
            });
    ready.enter(WorkerPhase.READY);
    return ready;
  }

  private void recoverAfterLosingWhatWaits() {
    brokerDown = false;
    waiting.forEach(write -> write.completeExceptionally(new IllegalStateException("expired")));
  }

  private Attempt admit(String id) {
    return ledger.admit(run(id, 1), 0).orElseThrow();
  }

  private static RunAttempt run(String id, int attempt) {
    return new RunAttempt(id, attempt, RequestKind.CALL, new Payload());
  }

  private List<AttemptOutcome> outcomes() {
    return log.stream()
        .filter(AttemptFinished.class::isInstance)
        .map(event -> ((AttemptFinished) event).getOutcome())
        .toList();
  }
}
