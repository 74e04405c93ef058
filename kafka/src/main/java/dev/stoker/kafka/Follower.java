package dev.stoker.kafka;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A thread that feeds a {@link Tail} to a handler. No failure ends it; only closing does. */
public final class Follower implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Follower.class);
  private static final Duration RETRY = Duration.ofSeconds(1);

  private final CompletableFuture<Void> caughtUp = new CompletableFuture<>();
  private final Tail<?> tail;
  private final Thread thread;
  private volatile boolean closed;

  private Follower(String topic, Tail<?> tail, Consumer<Duration> poll) {
    this.tail = tail;
    this.thread = new Thread(() -> run(poll), "follow-" + topic);
    thread.setDaemon(true);
  }

  static <T extends org.apache.avro.specific.SpecificRecord> Follower start(
      String topic, Tail<T> tail, Consumer<Tail.Entry<T>> handler) {
    Consumer<Tail.Entry<T>> guarded =
        entry -> {
          try {
            handler.accept(entry);
          } catch (RuntimeException e) {
            LOG.error(
                "could not act on {}-{} at offset {}", topic, entry.partition(), entry.offset(), e);
          }
        };
    var follower = new Follower(topic, tail, wait -> tail.poll(wait).forEach(guarded));
    follower.thread.start();
    return follower;
  }

  private void run(Consumer<Duration> poll) {
    try (tail) {
      while (!closed) {
        if (tail.caughtUp()) {
          caughtUp.complete(null);
        }
        try {
          poll.accept(Duration.ofMillis(caughtUp.isDone() ? 5_000 : 100));
        } catch (ClusterException e) {
          LOG.warn("{}", e.getMessage());
          LockSupport.parkNanos(RETRY.toNanos());
        }
      }
    } finally {
      caughtUp.cancel(false);
    }
  }

  /** Completes once the handler has had everything that the topic held on opening. */
  public CompletableFuture<Void> caughtUp() {
    return caughtUp;
  }

  @Override
  public void close() {
    closed = true;
    tail.wakeup();
    Threads.awaitEnd(thread);
  }
}
