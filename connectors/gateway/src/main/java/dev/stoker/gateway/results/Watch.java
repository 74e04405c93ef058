package dev.stoker.gateway.results;

import dev.stoker.avro.Result;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Follows one request's status until it is closed. Event loop only. */
public final class Watch {
  private final RequestKey key;
  private final Handler<Watch> onClose;
  private final List<Handler<Result>> listeners = new ArrayList<>(2);
  private @Nullable Result latest;

  Watch(RequestKey key, Handler<Watch> onClose) {
    this.key = key;
    this.onClose = onClose;
  }

  public RequestKey key() {
    return key;
  }

  /** Takes a record, unless a later one is known. */
  public void offer(Result result) {
    if (Statuses.supersedes(result, latest)) {
      latest = result;
      for (Handler<Result> listener : List.copyOf(listeners)) {
        listener.handle(result);
      }
    }
  }

  /** Calls the listener with the present status, if there is one, and with each later one. */
  public void listen(Handler<Result> listener) {
    listeners.add(listener);
    if (latest != null) {
      listener.handle(latest);
    }
  }

  /** The first status from now on that passes the test. It never comes once the watch is closed. */
  public Future<Result> until(Predicate<Result> test) {
    Promise<Result> reached = Promise.promise();
    listen(
        result -> {
          if (test.test(result)) {
            reached.tryComplete(result);
          }
        });
    return reached.future();
  }

  public void close() {
    listeners.clear();
    onClose.handle(this);
  }
}
