package dev.stoker.gateway.call;

import dev.stoker.avro.Result;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.body.Spools;
import dev.stoker.gateway.body.Transfers;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Waits;
import dev.stoker.gateway.results.RequestKey;
import dev.stoker.gateway.results.Results;
import dev.stoker.gateway.results.Statuses;
import dev.stoker.gateway.results.Watch;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.Future;
import io.vertx.ext.web.RoutingContext;
import java.time.Duration;
import java.util.Optional;

/** Takes requests in, finds them and cancels them. Every protocol goes through here. */
public final class Calls {
  /** Every answer about a request names it here. */
  public static final String ID_HEADER = "X-Stoker-Request-Id";

  private static final Duration VERDICT_WAIT = Duration.ofSeconds(2);
  private static final Duration CONTROLLER_WAIT = Duration.ofSeconds(90);

  private final Apps apps;
  private final Outbox outbox;
  private final Results results;
  private final Spools spools;

  public Calls(Apps apps, Outbox outbox, Results results, Spools spools) {
    this.apps = apps;
    this.outbox = outbox;
    this.results = results;
    this.spools = spools;
  }

  /** Reads the caller's body, which is dropped when it has been submitted or the call ends. */
  public Future<Spool> body(RoutingContext context) {
    return Transfers.receive(context, spools).onSuccess(body -> atEnd(context, body::close));
  }

  /** An empty body for a protocol to fill, dropped like the caller's. */
  public Spool newBody(RoutingContext context) {
    Spool body = spools.create();
    atEnd(context, body::close);
    return body;
  }

  /** Reads the caller's body, unless it is too large or its app is unknown. */
  public Future<Spool> body(RoutingContext context, Call call) {
    Transfers.checkLength(context.request());
    if (!context.request().isEnded()) {
      context.request().pause();
    }
    return apps.serving(call.key().app()).compose(app -> body(context));
  }

  /**
   * Submits a request that outlives this call. Succeeds once Kafka has it and the engine has
   * admitted it, or has had its time to: a controller that is away loses nothing.
   */
  public Future<Result> enqueue(RoutingContext context, Call call, Spool body) {
    Watch watch = watch(context, call.key());
    return submit(context, call, body, watch)
        .compose(
            submitted ->
                Waits.atMost(
                    VERDICT_WAIT,
                    watch.until(result -> !Statuses.isUndecided(result)),
                    () -> submitted))
        .map(
            result -> {
              if (Statuses.isRefusal(result)) {
                throw Answers.errorOf(result);
              }
              return result;
            });
  }

  /**
   * Submits a request whose caller waits for it. It is cancelled if the caller goes away, unless it
   * has an idempotency key with which the caller can come back.
   */
  public Future<Watch> await(RoutingContext context, Call call, Spool body) {
    Watch watch = watch(context, call.key());
    Future<Result> submitted = submit(context, call, body, watch);
    if (!call.isRepeatable()) {
      Future<Result> answered = watch.until(Derived::isFinal);
      atEnd(
          context,
          () -> {
            // After a stream's last chunk its outcome is on the way, and a cancel would overtake
            // it.
            if (!answered.isComplete() && !Answers.streamHasEnded(context)) {
              submitted.onComplete(either -> cancel(call.key()));
            }
          });
    }
    return submitted.compose(result -> decided(watch)).map(watch);
  }

  /** A request's status now; 404 if no gateway could know of it. */
  public Future<Result> find(RequestKey key) {
    return results.find(key).map(found -> found.orElseThrow(() -> unknown(key)));
  }

  /** Follows a known request until the call ends. */
  public Future<Watch> follow(RoutingContext context, RequestKey key) {
    Watch watch = watch(context, key);
    return find(key).onSuccess(watch::offer).map(watch);
  }

  /** Succeeds once Kafka has the wish; the request may still finish first. */
  public Future<Void> cancel(RequestKey key) {
    return outbox.cancel(key);
  }

  /** How many requests are ahead of a queued one, at this moment. */
  public int queuePosition(Result result) {
    return results.queuePosition(result);
  }

  /** Runs when the response has ended or the caller has gone, which may have happened already. */
  public static void atEnd(RoutingContext context, Runnable action) {
    if (context.response().closed() || context.response().ended()) {
      action.run();
    } else {
      context.addEndHandler(either -> action.run());
    }
  }

  /** Once a controller has seen a request, the app's own timeouts bound the wait. */
  static Future<Result> decided(Watch watch) {
    return Waits.orFail(
        CONTROLLER_WAIT,
        watch.until(result -> !Statuses.isUndecided(result)),
        HttpError.unavailable("no controller has taken the request in 90 s"));
  }

  private Watch watch(RoutingContext context, RequestKey key) {
    Watch watch = results.watch(key);
    atEnd(context, watch::close);
    return watch;
  }

  /** A repeat gets no record from the engine, so its status comes from the first submission's. */
  private Future<Result> submit(RoutingContext context, Call call, Spool body, Watch watch) {
    context.response().putHeader(ID_HEADER, call.key().id());
    Future<Optional<Result>> earlier =
        call.isRepeatable()
            ? results.holderOf(call.key())
            : Future.succeededFuture(Optional.empty());
    return earlier
        .compose(
            found -> found.map(Future::succeededFuture).orElseGet(() -> outbox.submit(call, body)))
        .onSuccess(watch::offer)
        .andThen(either -> body.close());
  }

  private static HttpError unknown(RequestKey key) {
    return new HttpError(
        404,
        "unknown_request",
        "app "
            + HttpError.quote(key.app())
            + " has no request "
            + HttpError.quote(key.id())
            + ", or it ended before the gateway's retention");
  }
}
