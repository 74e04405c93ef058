package dev.stoker.engine;

import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.CancelAttempt;
import dev.stoker.avro.Failure;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.OutputStarted;
import dev.stoker.avro.RequestCancelled;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.Response;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.Totals;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.scaling.Words;
import dev.stoker.engine.state.AbandonedAttempt;
import dev.stoker.engine.state.RequestState;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How attempts end, and which are tried again. A report counts only if it names the request's
 * present attempt on its present runner, so late and repeated ones change nothing.
 */
final class Attempts {
  private static final int UNAVAILABLE = 503;
  private static final int GATEWAY_TIMEOUT = 504;
  private static final int MOST_ABANDONED = 500;
  private static final long SHORTEST_CANCEL_WAIT_MILLIS = 10_000;

  private Attempts() {}

  static @Nullable OpenRequest current(App app, String runner, String requestId, int attempt) {
    OpenRequest request = app.requests.get(requestId);
    return request != null
            && request.state.getAttempt() == attempt
            && runner.equals(request.state.getRunner())
        ? request
        : null;
  }

  static void outputStarted(App app, OutputStarted started) {
    OpenRequest request =
        current(app, started.getRunner(), started.getRequestId(), started.getAttempt());
    if (request != null && !request.state.getStreaming() && Limits.fits(started.getHead())) {
      request.state.setStreaming(true);
      Outcomes.running(app, request, started.getHead());
    }
  }

  static void finished(App app, AttemptFinished report) {
    Runner runner = app.fleet.get(report.getRunner());
    if (runner == null) {
      return;
    }
    OpenRequest request = current(app, runner.id, report.getRequestId(), report.getAttempt());
    if (request != null) {
      runner.release(request);
      countTokens(app, request, report.getTokens());
      conclude(app, runner, request, report);
      slotFreed(app, runner);
    } else if (runner
        .state
        .getAbandoned()
        .removeIf(a -> names(a, report.getRequestId(), report.getAttempt()))) {
      slotFreed(app, runner);
    }
  }

  static void cancel(App app, RequestCancelled cancelled) {
    OpenRequest request = app.requests.get(cancelled.getRequestId());
    if (request == null) {
      return;
    }
    if (request.isRunning()) {
      Runner runner = runnerOf(app, request);
      // A plain call may simply be left to end, which is cheaper than a cold start. A session would
      // not.
      long deadline =
          request.state.getKind() == RequestKind.SESSION
                  || request.state.getKind() == RequestKind.WEBSOCKET
              ? cancelDeadline(app)
              : Math.max(
                  cancelDeadline(app),
                  request.state.getSince() + app.scaling().getRequestTimeoutMillis());
      runner.release(request);
      abandon(app, runner, request.id(), request.state.getAttempt(), deadline);
    }
    Outcomes.cancel(app, request);
  }

  static void timedOut(App app, OpenRequest request) {
    Runner runner = runnerOf(app, request);
    runner.release(request);
    abandon(app, runner, request.id(), request.state.getAttempt(), cancelDeadline(app));
    Stops.retire(app, runner, StopReason.REQUEST_TIMEOUT);
    String limit = Words.duration(app.scaling().getRequestTimeoutMillis());
    Failure failure =
        Outcomes.failure(FailureKind.REQUEST_TIMEOUT, "the request ran for longer than " + limit);
    if (app.scaling().getRetryTimeouts()) {
      retryOrFail(app, request, failure);
    } else {
      Outcomes.fail(app, request, failure);
    }
  }

  /** Ends all of a runner's attempts, because the runner is no more. */
  static void endAll(App app, Runner runner, FailureKind kind, String message) {
    for (OpenRequest request : runner.running.toList()) {
      runner.release(request);
      interrupted(app, request, kind, message);
    }
  }

  /** Queues again, at no cost to its attempts, a request that never reached the server. */
  static void declined(App app, OpenRequest request) {
    requeue(app, request, null);
  }

  /** Asks a runner to let an attempt go; the slot stays taken until it confirms. */
  static void abandon(App app, Runner runner, String requestId, int attempt, long deadline) {
    app.out.assign(runner.id, new CancelAttempt(requestId, attempt));
    if (runner.state.getAbandoned().size() < MOST_ABANDONED) {
      runner
          .state
          .getAbandoned()
          .add(new AbandonedAttempt(requestId, attempt, app.now(), deadline));
    } else {
      Stops.retire(app, runner, StopReason.CANCEL_IGNORED);
    }
    Stops.review(app, runner);
  }

  static long cancelDeadline(App app) {
    return app.now() + Math.max(SHORTEST_CANCEL_WAIT_MILLIS, app.scaling().getGracePeriodMillis());
  }

  static boolean names(AbandonedAttempt abandoned, String requestId, int attempt) {
    return abandoned.getAttempt() == attempt && abandoned.getRequestId().equals(requestId);
  }

  /** Takes a running total, so that a long stream counts as it goes and not all at its end. */
  static void countTokens(App app, OpenRequest request, long reported) {
    long fresh = Limits.tokens(reported) - request.state.getTokens();
    if (fresh > 0) {
      request.state.setTokens(request.state.getTokens() + fresh);
      app.changes.changed(request);
      app.state.getTotals().setTokens(app.state.getTotals().getTokens() + fresh);
      app.pipeline.tokensGenerated(app.now(), fresh);
    }
  }

  private static void conclude(
      App app, Runner runner, OpenRequest request, AttemptFinished report) {
    AttemptOutcome outcome = report.getOutcome();
    String error = Objects.requireNonNullElse(report.getError(), "the worker gave no cause");
    if (outcome != AttemptOutcome.ANSWERED && outcome != AttemptOutcome.UNDELIVERABLE) {
      // The server may be dead. Until a heartbeat says otherwise it would only burn attempts.
      runner.state.setPaused(runner.state.getLeaseStamp() > 0);
    }
    switch (outcome) {
      case ANSWERED -> answered(app, runner, request, report);
      case SERVER_FAILED -> interrupted(app, request, FailureKind.RUNNER_FAILED, error);
      case CUT_OFF, CANCELLED -> interrupted(app, request, FailureKind.CUT_OFF, error);
      case DECLINED -> declined(app, request);
      case UNDELIVERABLE ->
          Outcomes.fail(app, request, Outcomes.failure(FailureKind.UNDELIVERABLE, error));
    }
  }

  private static void answered(
      App app, Runner runner, OpenRequest request, AttemptFinished report) {
    Response response = report.getResponse();
    if (response == null || !Limits.fits(response)) {
      Outcomes.fail(
          app,
          request,
          Outcomes.failure(FailureKind.UNDELIVERABLE, "the response is missing or too large"));
      return;
    }
    int status = response.getStatus();
    if (status == UNAVAILABLE && request.state.getRetry()) {
      Stops.retire(app, runner, StopReason.UNHEALTHY);
    }
    if ((status == UNAVAILABLE || status == GATEWAY_TIMEOUT) && mayRetry(app, request)) {
      retryOrFail(
          app,
          request,
          new Failure(FailureKind.RUNNER_FAILED, status, "the server answered " + status, null));
    } else {
      Outcomes.complete(app, request, response, Limits.millis(report.getDurationMillis()));
    }
  }

  private static void interrupted(App app, OpenRequest request, FailureKind kind, String message) {
    if (kind == FailureKind.RUNNER_FAILED) {
      request.state.setCrashes(request.state.getCrashes() + 1);
    }
    retryOrFail(app, request, Outcomes.failure(kind, message));
  }

  private static void retryOrFail(App app, OpenRequest request, Failure failure) {
    RequestState state = request.state;
    if (mayRetry(app, request)) {
      Totals totals = app.state.getTotals();
      totals.setRetries(totals.getRetries() + 1);
      state.setFailures(state.getFailures() + 1);
      requeue(app, request, failure);
    } else {
      String tries =
          state.getFailures() == 0 ? "" : " (after " + (state.getFailures() + 1) + " attempts)";
      Outcomes.fail(
          app, request, Outcomes.failure(failure.getKind(), failure.getMessage() + tries));
    }
  }

  private static boolean mayRetry(App app, OpenRequest request) {
    RequestState state = request.state;
    return state.getRetry()
        && !state.getStreaming()
        && state.getFailures() + 1 < app.scaling().getMaxAttempts()
        && !app.deployment.isDeleted();
  }

  private static void requeue(App app, OpenRequest request, @Nullable Failure cause) {
    if (app.deployment.isDeleted()) {
      Outcomes.fail(app, request, Outcomes.failure(FailureKind.APP_DELETED, "the app was deleted"));
    } else if (request.state.getStreaming()) {
      Outcomes.fail(
          app, request, Outcomes.failure(FailureKind.CUT_OFF, "the runner stopped in mid-stream"));
    } else {
      app.requests.requeue(request, app.now());
      Outcomes.queued(app, request, cause);
    }
  }

  private static void slotFreed(App app, Runner runner) {
    if (!app.scaling().getReuseOldRevision()
        && app.fleet.isOutdated(runner)
        && app.deployment.current().getFailedStarts() == 0) {
      Stops.retire(app, runner, StopReason.OLD_REVISION);
    }
    Stops.review(app, runner);
  }

  private static Runner runnerOf(App app, OpenRequest request) {
    return Objects.requireNonNull(app.fleet.get(request.state.getRunner()));
  }
}
