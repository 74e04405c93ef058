package dev.stoker.worker;

import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.HeldAttempt;
import dev.stoker.avro.OutputStarted;
import dev.stoker.avro.Response;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.ServerExited;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.Position;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * What the worker holds, and all that it tells the engine. Each change and the event that reports
 * it are made under one lock, on one ordered producer, so the log never shows a heartbeat that
 * lacks an attempt ahead of that attempt's outcome.
 */
final class Ledger {
  /** Repeats come from the seconds around a controller's failover; this covers far more. */
  static final int REMEMBERED = 20_000;

  private final String app;
  private final String runner;
  private final EventLog log;
  private final Map<Attempt.Id, Attempt> held = new LinkedHashMap<>();

  /** Finished attempts whose outcome Kafka does not yet have. */
  private final Set<Attempt.Id> reporting = new HashSet<>();

  /** The log offset of each recent outcome, oldest first. */
  private final Map<Attempt.Id, Long> reported = new LinkedHashMap<>();

  private final List<Runnable> resends = new ArrayList<>();
  private WorkerPhase phase = WorkerPhase.STARTING;
  private ProcessTree.Usage usage = new ProcessTree.Usage(0, 0);
  private long sequence;
  private int heartbeatsInFlight;
  private int reportsOwed;
  private volatile long reachedKafkaAtMillis = Threads.nowMillis();

  Ledger(String app, String runner, EventLog log) {
    this.app = app;
    this.runner = runner;
    this.log = log;
  }

  /** The attempt to run; none if this is a repeat, or if it has been declined. */
  synchronized Optional<Attempt> admit(RunAttempt order, long logOffset) {
    var attempt = new Attempt(order);
    if (isRepeat(attempt.id(), logOffset)) {
      return Optional.empty();
    }
    if (phase != WorkerPhase.READY) {
      report(attempt.id(), Outcome.failed(AttemptOutcome.DECLINED, "the runner is " + phase), 0, 0);
      return Optional.empty();
    }
    held.put(attempt.id(), attempt);
    return Optional.of(attempt);
  }

  /** The attempt to cancel, if it is held. One that never came is reported finished at once. */
  synchronized Optional<Attempt> toCancel(Attempt.Id id, long logOffset) {
    if (!isRepeat(id, logOffset)) {
      report(id, Outcome.CANCELLED, 0, 0);
    }
    return Optional.ofNullable(held.get(id));
  }

  synchronized void outputStarted(Attempt attempt, Response head) {
    Attempt.Id id = attempt.id();
    deliver(new OutputStarted(runner, id.requestId(), id.number(), head), at -> {});
  }

  /** Only an attempt's first outcome counts. */
  synchronized void finish(Attempt attempt, Outcome outcome) {
    if (held.remove(attempt.id(), attempt)) {
      report(attempt.id(), outcome, attempt.durationMillis(), attempt.tokens());
    }
  }

  synchronized void serverExited(ServerExited exit) {
    deliver(exit, at -> {});
  }

  /** Phases only advance; a change is reported at once. */
  synchronized void enter(WorkerPhase next) {
    if (next.compareTo(phase) > 0) {
      phase = next;
      heartbeat();
    }
  }

  /** The regular heartbeat. None is added while one waits, so an outage piles up nothing. */
  synchronized void beat(ProcessTree.Usage latest) {
    usage = latest;
    if (heartbeatsInFlight == 0) {
      heartbeat();
    }
  }

  synchronized WorkerPhase phase() {
    return phase;
  }

  synchronized List<Attempt> held() {
    return List.copyOf(held.values());
  }

  synchronized boolean isIdle() {
    return held.isEmpty();
  }

  /** Whether Kafka has everything that was reported. */
  synchronized boolean isSettled() {
    return reportsOwed == 0 && heartbeatsInFlight == 0;
  }

  long millisWithoutKafka() {
    return Threads.nowMillis() - reachedKafkaAtMillis;
  }

  /**
   * An order decided before the engine read the attempt's outcome is a repeat, and that outcome
   * answers it. One decided afterwards is a new request that has the same id.
   */
  private boolean isRepeat(Attempt.Id id, long logOffset) {
    return held.containsKey(id)
        || reporting.contains(id)
        || logOffset <= reported.getOrDefault(id, Long.MIN_VALUE);
  }

  private void report(Attempt.Id id, Outcome outcome, long durationMillis, long tokens) {
    reporting.add(id);
    deliver(
        new AttemptFinished(
            runner,
            id.requestId(),
            id.number(),
            outcome.kind(),
            outcome.response(),
            outcome.error(),
            durationMillis,
            tokens),
        at -> remember(id, at.offset()));
  }

  private void remember(Attempt.Id id, long offset) {
    reporting.remove(id);
    reported.remove(id);
    reported.put(id, offset);
    if (reported.size() > REMEMBERED) {
      reported.remove(reported.keySet().iterator().next());
    }
  }

  /** Sends an event now and, for as long as Kafka does not take it, ahead of each heartbeat. */
  private void deliver(Object body, Consumer<Position> taken) {
    reportsOwed++;
    Runnable resend =
        () -> {
          reportsOwed--;
          deliver(body, taken);
        };
    append(
        body,
        at -> {
          reportsOwed--;
          taken.accept(at);
        },
        () -> resends.add(resend));
  }

  private void heartbeat() {
    List<Runnable> due = List.copyOf(resends);
    resends.clear();
    due.forEach(Runnable::run);
    List<HeldAttempt> holding = new ArrayList<>();
    held.forEach(
        (id, it) -> holding.add(new HeldAttempt(id.requestId(), id.number(), it.tokens())));
    heartbeatsInFlight++;
    append(
        new Heartbeat(
            runner, ++sequence, phase, holding, usage.cpuMillicores(), usage.memoryBytes(), true),
        at -> heartbeatsInFlight--,
        () -> heartbeatsInFlight--);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handled here.
  private void append(Object body, Consumer<Position> taken, Runnable refused) {
    log.append(new Event(app, body))
        .whenComplete(
            (at, failure) -> {
              synchronized (this) {
                if (failure == null) {
                  reachedKafkaAtMillis = Threads.nowMillis();
                  taken.accept(at);
                } else {
                  refused.run();
                }
              }
            });
  }
}
