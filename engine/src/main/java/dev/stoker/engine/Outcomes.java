package dev.stoker.engine;

import dev.stoker.avro.Failure;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.avro.Totals;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.scaling.Policy;
import dev.stoker.engine.state.RequestState;
import org.jspecify.annotations.Nullable;

/** Writes every result. A final one removes the request, which is what makes it the only one. */
final class Outcomes {
  private Outcomes() {}

  static Failure failure(FailureKind kind, String message) {
    int status =
        switch (kind) {
          case INVALID -> 400;
          case UNKNOWN_APP -> 404;
          case APP_DELETED -> 410;
          case QUEUE_FULL, AT_CAPACITY -> 429;
          case OTHER -> 500;
          case RUNNER_FAILED, UNDELIVERABLE -> 502;
          case SCALING_UP -> 503;
          case START_DEADLINE, QUEUE_TIMEOUT, REQUEST_TIMEOUT, CUT_OFF -> 504;
        };
    return new Failure(kind, status, Limits.message(message), null);
  }

  static void refuse(Outbox out, RequestSubmitted submitted, Failure failure) {
    Result result = new Result();
    result.setRequestId(Limits.id(submitted.getRequestId()));
    result.setStatus(RequestStatus.FAILED);
    result.setSubmittedOffset(out.offset());
    result.setVersion(1);
    result.setSubmittedAt(out.now());
    result.setPriority(submitted.getPriority());
    result.setFailure(failure);
    result.setWebhook(Limits.problem(submitted) == null ? submitted.getWebhook() : null);
    out.result(result);
  }

  static void queued(App app, OpenRequest request, @Nullable Failure cause) {
    Result result = next(app, request, RequestStatus.QUEUED);
    result.setQueuePosition(app.requests.ahead(request));
    result.setFailure(cause);
    app.out.result(result);
  }

  static void running(App app, OpenRequest request, @Nullable Response head) {
    Result result = next(app, request, RequestStatus.RUNNING);
    result.setResponse(head);
    app.out.result(result);
  }

  static void complete(App app, OpenRequest request, Response response, long durationMillis) {
    Totals totals = app.state.getTotals();
    totals.setCompleted(totals.getCompleted() + 1);
    app.durations.record(app.now(), durationMillis);
    Result result = next(app, request, RequestStatus.COMPLETED);
    result.setResponse(response);
    result.setDurationMillis(durationMillis);
    finish(app, request, result);
  }

  static void fail(App app, OpenRequest request, Failure failure) {
    Totals totals = app.state.getTotals();
    totals.setFailed(totals.getFailed() + 1);
    Result result = next(app, request, RequestStatus.FAILED);
    result.setFailure(failure);
    finish(app, request, result);
  }

  static void cancel(App app, OpenRequest request) {
    Totals totals = app.state.getTotals();
    totals.setCancelled(totals.getCancelled() + 1);
    finish(app, request, next(app, request, RequestStatus.CANCELLED));
  }

  private static void finish(App app, OpenRequest request, Result result) {
    RequestState state = request.state;
    result.setWebhook(state.getWebhook());
    app.requests.remove(request);
    app.payloads.remove(request.id());
    app.finished.add(request.id(), app.now());
    app.trafficSeen();
    Policy policy = app.pipeline.policy();
    if (policy != null) {
      policy.requestFinished(
          app.now(),
          state.getSubmittedAt(),
          request.isRunning() ? app.now() - state.getSince() : -1);
    }
    app.out.result(result);
  }

  private static Result next(App app, OpenRequest request, RequestStatus status) {
    RequestState state = request.state;
    state.setVersion(state.getVersion() + 1);
    app.changes.changed(request);
    Result result = new Result();
    result.setRequestId(state.getId());
    result.setStatus(status);
    result.setSubmittedOffset(state.getSubmittedOffset());
    result.setVersion(state.getVersion());
    result.setSubmittedAt(state.getSubmittedAt());
    result.setPriority(state.getPriority());
    result.setAttempt(state.getAttempt());
    result.setTokens(state.getTokens());
    if (request.isRunning()) {
      result.setRunner(state.getRunner());
      result.setStartedAt(state.getSince());
    }
    return result;
  }
}
