package dev.stoker.cli.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Payload;
import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Result;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.internal.Derived;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Submits requests and reads their results as a gateway does, and checks that each completes. */
final class Caller {
  static final String BODY =
      "{\"prompt\":\"a kiln at dusk, oil on canvas\",\"steps\":20,\"seed\":7}";

  /** From each submission until its final result. */
  final Stopwatch roundTrips = new Stopwatch();

  private final Rig rig;
  private final Semaphore answers = new Semaphore(0);
  private final AtomicLong serverMillis = new AtomicLong();
  private volatile @Nullable String problem;
  private volatile long lastAnswerNanos;
  private long submitted;

  Caller(Rig rig) {
    this.rig = rig;
    rig.add(
        Tail.of(rig.cluster(), Topic.RESULTS).uncommitted().open().follow(e -> read(e.value())));
  }

  /** The id of the request that will be submitted next. */
  String nextId() {
    return "request-" + submitted;
  }

  void submit(String app, String body, long dueNanos) {
    String id = nextId();
    submitted++;
    var payload = new Payload("POST", "/", List.of(), ByteBuffer.wrap(body.getBytes(UTF_8)), null);
    roundTrips.start(id, dueNanos);
    rig.append(
        app,
        new RequestSubmitted(
            id, payload, RequestKind.CALL, Priority.NORMAL, null, null, true, false, null));
  }

  /** Keeps this many requests open for a time, and gives the rate of completions, to the last. */
  double saturate(String app, String body, int open, Duration span) {
    verify();
    answers.drainPermits();
    answers.release(open);
    long before = submitted;
    long begin = System.nanoTime();
    do {
      if (awaitAnswer(span)) {
        submit(app, body, System.nanoTime());
      }
    } while (System.nanoTime() - begin < span.toNanos());
    verify();
    return (submitted - before) * 1e9 / (lastAnswerNanos - begin);
  }

  private boolean awaitAnswer(Duration limit) {
    try {
      return answers.tryAcquire(limit.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw Rig.broken("it was interrupted");
    }
  }

  private void read(Result result) {
    RequestStatus status = result.getStatus();
    if (!Derived.isFinal(result)) {
      return;
    }
    if (status != RequestStatus.COMPLETED || result.getResponse().getStatus() != 200) {
      problem = "a request was not answered with 200: " + result;
    }
    lastAnswerNanos = System.nanoTime();
    serverMillis.addAndGet(result.getDurationMillis());
    if (roundTrips.stop(result.getRequestId())) {
      answers.release();
    }
  }

  /** Waits for every request so far, and fails unless all of them were answered. */
  void verify() {
    roundTrips.awaitAll();
    String found = problem;
    if (found != null) {
      throw Rig.broken(found);
    }
  }

  /** The time that servers have held requests, as their workers measured it. */
  long serverMillis() {
    return serverMillis.get();
  }

  long submitted() {
    return submitted;
  }
}
