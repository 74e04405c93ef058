package dev.stoker.engine;

import dev.stoker.avro.Failure;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Totals;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.scaling.Words;
import dev.stoker.engine.state.RequestState;
import org.jspecify.annotations.Nullable;

/** Takes a request into the queue, or refuses it. */
final class Admission {
  private static final long SOONEST_RETRY_MILLIS = 1000;

  private Admission() {}

  /** Returns the request if it joined the queue. */
  static @Nullable OpenRequest submit(App app, RequestSubmitted submitted) {
    String id = submitted.getRequestId();
    if (app.requests.get(id) != null || app.finished.contains(id, app.now())) {
      return null;
    }
    Totals totals = app.state.getTotals();
    totals.setSubmitted(totals.getSubmitted() + 1);
    Failure refusal = invalidity(app, submitted);
    if (refusal == null) {
      app.trafficSeen();
      refusal = lackOfRoom(app);
    }
    if (refusal != null) {
      totals.setRefused(totals.getRefused() + 1);
      if (Limits.isId(id) && !submitted.getReusableIfRefused()) {
        app.finished.add(id, app.now());
      }
      Outcomes.refuse(app.out, submitted, refusal);
      return null;
    }
    OpenRequest request = new OpenRequest(stateOf(app, submitted));
    app.payloads.put(id, submitted.getPayload());
    app.requests.admit(request, app.now(), app.scaling().getScalingDelayMillis());
    app.pipeline.requestArrived(app.now());
    return request;
  }

  /** Comes after dispatch, so that a request which starts at once costs one result, not two. */
  static void announceIfWaiting(App app, OpenRequest request) {
    if (request.state.getVersion() == 0) {
      Outcomes.queued(app, request, null);
    }
  }

  private static @Nullable Failure invalidity(App app, RequestSubmitted submitted) {
    String problem = Limits.problem(submitted);
    if (problem != null) {
      return Outcomes.failure(FailureKind.INVALID, problem);
    }
    return app.deployment.isDeleted()
        ? Outcomes.failure(FailureKind.UNKNOWN_APP, "the app was deleted")
        : null;
  }

  private static @Nullable Failure lackOfRoom(App app) {
    Scaling scaling = app.scaling();
    if (scaling.getRefuseWhenCold() && app.fleet.ready.isEmpty()) {
      app.pipeline.refusedWhileCold();
      return retryable(
          FailureKind.SCALING_UP, "no runner is ready; one is starting", untilReady(app));
    }
    long capacity = (long) scaling.getMaxRunners() * scaling.getSlots();
    if (scaling.getRefuseAtCapacity()
        && scaling.getSlots() > 0
        && app.requests.inFlight() >= capacity) {
      return retryable(
          FailureKind.AT_CAPACITY,
          "the app is at its capacity of " + Words.count(capacity, "request"),
          0);
    }
    if (app.requests.queued() >= scaling.getMaxQueue() && !app.fleet.balancer.hasFreeSlot()) {
      return retryable(
          FailureKind.QUEUE_FULL,
          "the queue is full at " + Words.count(scaling.getMaxQueue(), "request"),
          0);
    }
    return null;
  }

  private static long untilReady(App app) {
    Runner oldest = app.fleet.starting.isEmpty() ? null : app.fleet.starting.first();
    long launchAt =
        oldest == null
            ? Math.max(app.now(), app.deployment.current().getRetryAt())
            : oldest.state.getSince();
    return launchAt + app.pipeline.coldStartMillis() - app.now();
  }

  private static Failure retryable(FailureKind kind, String message, long afterMillis) {
    Failure failure = Outcomes.failure(kind, message);
    failure.setRetryAfterMillis(Math.max(SOONEST_RETRY_MILLIS, afterMillis));
    return failure;
  }

  private static RequestState stateOf(App app, RequestSubmitted submitted) {
    Long within = submitted.getStartWithinMillis();
    RequestState state = new RequestState();
    state.setId(submitted.getRequestId());
    state.setSubmittedOffset(app.out.offset());
    state.setSubmittedAt(app.now());
    state.setKind(submitted.getKind());
    state.setPriority(submitted.getPriority());
    state.setHint(submitted.getRunnerHint());
    // "Within 0" means now or never, so it must outlast this event's own timers.
    state.setStartBy(
        within == null ? Engine.NEVER : app.now() + Math.max(1, Limits.millis(within)));
    state.setRetry(submitted.getRetry());
    state.setWebhook(submitted.getWebhook());
    return state;
  }
}
