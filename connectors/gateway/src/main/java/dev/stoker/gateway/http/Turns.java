package dev.stoker.gateway.http;

import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.function.Supplier;

/** Lets a fixed number of tasks run at once, first come first served. Event loop only. */
public final class Turns {
  private final ArrayDeque<Runnable> waiting = new ArrayDeque<>();
  private int free;
  private boolean starting;

  public Turns(int most) {
    this.free = most;
  }

  public <T> Future<T> take(Supplier<Future<T>> task) {
    Promise<Void> turn = Promise.promise();
    Future<T> done = turn.future().compose(given -> task.get()).andThen(outcome -> giveBack());
    waiting.add(turn::complete);
    startWaiting();
    return done;
  }

  /** Fails with {@code late}, and never runs the task, unless its turn comes within the limit. */
  public <T> Future<T> take(Duration limit, HttpError late, Supplier<Future<T>> task) {
    Promise<Void> turn = Promise.promise();
    Future<T> done = Waits.orFail(limit, turn.future(), late).compose(given -> task.get());
    take(
        () -> {
          turn.complete();
          return done;
        });
    return done;
  }

  private void giveBack() {
    free++;
    startWaiting();
  }

  /** A loop, not recursion: thousands of waiting tasks may each end at once. */
  private void startWaiting() {
    if (starting) {
      return;
    }
    starting = true;
    while (free > 0 && !waiting.isEmpty()) {
      free--;
      waiting.remove().run();
    }
    starting = false;
  }
}
