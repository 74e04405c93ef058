package dev.stoker.gateway.protocol;

import dev.stoker.avro.Result;
import dev.stoker.gateway.call.Calls;
import dev.stoker.gateway.http.JsonText;
import dev.stoker.gateway.results.Watch;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Future;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A request's status as server-sent events, from now until it is final. */
final class StatusStream {
  /** A place in the queue changes without any record about the request itself. */
  private static final long LOOK_MILLIS = 500;

  private static final int LOOKS_BEFORE_PING = 20;

  private final HttpServerResponse response;
  private final Function<Result, Object> describe;
  private @Nullable Result latest;
  private String sent = "";
  private int silentLooks;

  private StatusStream(HttpServerResponse response, Function<Result, Object> describe) {
    this.response = response;
    this.describe = describe;
  }

  static Future<Void> send(RoutingContext context, Watch watch, Function<Result, Object> describe) {
    HttpServerResponse response = context.response();
    response.setChunked(true).putHeader("Content-Type", "text/event-stream");
    response.putHeader("Cache-Control", "no-store").putHeader("X-Accel-Buffering", "no");
    StatusStream stream = new StatusStream(response, describe);
    long timer = context.vertx().setPeriodic(LOOK_MILLIS, id -> stream.look());
    Calls.atEnd(context, () -> context.vertx().cancelTimer(timer));
    watch.listen(stream::changed);
    return watch.until(Derived::isFinal).compose(last -> response.end());
  }

  private void changed(Result result) {
    latest = result;
    report(result);
  }

  private void look() {
    if (latest == null || response.writeQueueFull()) {
      return;
    }
    report(latest);
    if (++silentLooks == LOOKS_BEFORE_PING) {
      silentLooks = 0;
      response.write(": ping\n\n");
    }
  }

  private void report(Result result) {
    String status = JsonText.of(describe.apply(result));
    if (!status.equals(sent)) {
      sent = status;
      silentLooks = 0;
      response.write("data: " + status + "\n\n");
    }
  }
}
