package dev.stoker.worker;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.DataRange;
import dev.stoker.kafka.DataReader;
import dev.stoker.kafka.StreamId;
import dev.stoker.kafka.Subscription;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A caller's chunks, taken at the server's pace. What it is not ready for waits in Kafka. */
final class Inbox implements AutoCloseable {
  private static final int MAX_WAITING_BYTES = 4 << 20;

  /** Past this much in all inboxes, each holds one chunk at a time. */
  private static final int MAX_WAITING_BYTES_IN_ALL = 32 << 20;

  private static final AtomicLong WAITING_BYTES_IN_ALL = new AtomicLong();

  /** About what a decoded chunk costs beside its content. */
  private static final int CHUNK_OVERHEAD_BYTES = 512;

  private final Deque<Chunk> waiting = new ArrayDeque<>();
  private @Nullable Subscription subscription;
  private @Nullable Throwable failure;
  private long waitingBytes;
  private boolean ended;

  private Inbox() {}

  @SuppressWarnings("FutureReturnValueIgnored") // end() receives the failure.
  static Inbox open(DataReader reader, StreamId id, DataRange range) {
    var inbox = new Inbox();
    synchronized (inbox) {
      inbox.subscription = reader.subscribe(id, range, inbox::add);
      inbox.subscription.done().whenComplete((done, failure) -> inbox.end(failure));
    }
    return inbox;
  }

  /** Whether {@link #take} became able to return at once within about this time. */
  @SuppressWarnings("WaitNotInLoop") // Waking early only shortens one wait.
  synchronized boolean stirsWithin(long millis) {
    try {
      if (waiting.isEmpty() && !ended) {
        wait(millis);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return ended || !waiting.isEmpty();
  }

  /** The next chunk; null after the last, or once this is closed. */
  synchronized @Nullable Chunk take() throws Undeliverable {
    try {
      while (waiting.isEmpty() && !ended) {
        wait();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    Chunk chunk = waiting.pollFirst();
    if (chunk == null) {
      if (failure != null) {
        throw new Undeliverable(String.valueOf(failure.getMessage()));
      }
      return null;
    }
    account(-weight(chunk));
    if (waiting.isEmpty()) {
      subscription().resume();
    }
    return chunk;
  }

  @Override
  public synchronized void close() {
    waiting.clear();
    account(-waitingBytes);
    subscription().close();
  }

  private synchronized void add(Chunk chunk) {
    if (ended) {
      return;
    }
    waiting.addLast(chunk);
    account(weight(chunk));
    if (waitingBytes >= MAX_WAITING_BYTES
        || WAITING_BYTES_IN_ALL.get() >= MAX_WAITING_BYTES_IN_ALL) {
      subscription().pause();
    }
    notifyAll();
  }

  private synchronized void end(@Nullable Throwable cause) {
    ended = true;
    failure = cause instanceof CancellationException ? null : cause;
    notifyAll();
  }

  private synchronized void account(long bytes) {
    waitingBytes += bytes;
    WAITING_BYTES_IN_ALL.addAndGet(bytes);
  }

  private Subscription subscription() {
    return Objects.requireNonNull(subscription);
  }

  private static int weight(Chunk chunk) {
    return chunk.getData().remaining() + CHUNK_OVERHEAD_BYTES;
  }
}
