package dev.stoker.worker;

import dev.stoker.avro.RunAttempt;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/** One attempt while the worker holds it: what has been asked of it, and how far it has come. */
final class Attempt {
  record Id(String requestId, int number) {}

  private final RunAttempt order;
  private final long receivedAtMillis = Threads.nowMillis();
  private final List<Runnable> onCancel = new ArrayList<>();
  private volatile LongSupplier tokens = () -> 0;
  private volatile boolean cutOff;
  private boolean cancelled;
  private long cancelledAtMillis;

  Attempt(RunAttempt order) {
    this.order = order;
  }

  RunAttempt order() {
    return order;
  }

  Id id() {
    return new Id(order.getRequestId(), order.getAttempt());
  }

  long durationMillis() {
    return Threads.nowMillis() - receivedAtMillis;
  }

  void countWith(TokenCounter counter) {
    tokens = counter::tokens;
  }

  long tokens() {
    return tokens.getAsLong();
  }

  /** Runs the action, which must not block, on a cancel: now, if that has come already. */
  synchronized void onCancel(Runnable action) {
    if (cancelled) {
      action.run();
    } else {
      onCancel.add(action);
    }
  }

  /** Forgets those actions; false if they have run. */
  synchronized boolean detach() {
    onCancel.clear();
    return !cancelled;
  }

  synchronized void cancel() {
    if (!cancelled) {
      cancelled = true;
      cancelledAtMillis = Threads.nowMillis();
      onCancel.forEach(Runnable::run);
    }
  }

  synchronized boolean isCancelled() {
    return cancelled;
  }

  synchronized boolean wasCancelledBefore(long millisAgo) {
    return cancelled && Threads.nowMillis() - cancelledAtMillis >= millisAgo;
  }

  /** Notes that the server is about to be killed, so that the failure is not laid at its door. */
  void markCutOff() {
    cutOff = true;
  }

  boolean isCutOff() {
    return cutOff;
  }
}
