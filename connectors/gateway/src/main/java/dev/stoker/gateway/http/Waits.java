package dev.stoker.gateway.http;

import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/** Waiting on the event loop. {@link Future#timeout} may go on on another thread. */
public final class Waits {
  private Waits() {}

  /** The future's outcome if it comes in time, and otherwise what {@code late} gives or throws. */
  public static <T> Future<T> atMost(Duration limit, Future<T> future, Supplier<T> late) {
    if (future.isComplete()) {
      return future;
    }
    Vertx vertx = loop().owner();
    Promise<Void> over = Promise.promise();
    long timer = vertx.setTimer(limit.toMillis(), id -> over.tryComplete());
    future.onComplete(
        either -> {
          vertx.cancelTimer(timer);
          over.tryComplete();
        });
    return over.future()
        .compose(v -> future.isComplete() ? future : Future.succeededFuture(late.get()));
  }

  public static <T> Future<T> orFail(Duration limit, Future<T> future, HttpError late) {
    return atMost(
        limit,
        future,
        () -> {
          throw late;
        });
  }

  /** Brings another thread's outcome to the event loop. */
  public static <T> Future<T> onLoop(CompletionStage<T> stage) {
    return Future.fromCompletionStage(stage, loop());
  }

  private static Context loop() {
    return Objects.requireNonNull(Vertx.currentContext(), "not on the event loop");
  }
}
