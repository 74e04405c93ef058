package dev.stoker.lab.whatif;

import dev.stoker.avro.Failure;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Result;
import dev.stoker.engine.state.RequestState;
import dev.stoker.lab.log.LogException;
import dev.stoker.lab.trace.Trace;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** When each request of a span came, and for how long it held its slot. */
final class RecordedRequests {
  private static final long NONE = -1;
  private static final long DURATION_IF_NONE_KNOWN_MILLIS = 1_000;

  private static final class Request {
    long arrival;
    long runningSince = NONE;
    long duration = NONE;
    long tokens;
    long cancelAfter = Trace.NOT_CANCELLED;
  }

  private final int mostRequests;
  private final List<Request> arrived = new ArrayList<>();
  private final Map<String, Request> open = new HashMap<>();

  /** Those that were already queued or running when the span began. */
  private final Map<String, Request> inherited = new HashMap<>();

  private final Histogram durations = new Histogram(3);
  private long special;

  RecordedRequests(List<RequestState> alreadyOpen, int mostRequests) {
    this.mostRequests = mostRequests;
    for (RequestState state : alreadyOpen) {
      var request = new Request();
      request.runningSince = state.getRunner() == null ? NONE : state.getSince();
      inherited.put(state.getId(), request);
    }
    open.putAll(inherited);
  }

  /** Whether the request was refused for what it was, which no setting would change. */
  static boolean isInvalid(Result result) {
    Failure failure = result.getFailure();
    return failure != null
        && (failure.getKind() == FailureKind.INVALID
            || failure.getKind() == FailureKind.UNKNOWN_APP);
  }

  void submitted(RequestSubmitted request) {
    if (request.getPriority() != Priority.NORMAL
        || request.getRunnerHint() != null
        || request.getStartWithinMillis() != null) {
      special++;
    }
  }

  void result(Result result) {
    Request request = result.getVersion() == 1 ? arrival(result) : open.get(result.getRequestId());
    if (request == null) {
      return;
    }
    if (result.getStatus() == RequestStatus.QUEUED) {
      request.runningSince = NONE;
    } else if (result.getStatus() == RequestStatus.RUNNING) {
      request.runningSince = result.getStartedAt();
    } else {
      open.remove(result.getRequestId());
      request.tokens = result.getTokens();
      if (request.runningSince != NONE) {
        // Not the server's own figure: the slot is also taken while the order and the report
        // travel.
        request.duration = result.getTime() - request.runningSince;
        durations.recordValue(request.duration);
      } else if (result.getStatus() == RequestStatus.CANCELLED) {
        request.cancelAfter = result.getTime() - result.getSubmittedAt();
      }
    }
  }

  Trace trace(long start, long end) {
    Trace.Builder trace = Trace.builder().startsAt(Instant.ofEpochMilli(start));
    long typical = typicalMillis();
    for (Request each : arrived) {
      trace.add(
          Math.max(0, each.arrival - start),
          duration(each, end, typical),
          each.tokens,
          each.cancelAfter);
    }
    return trace.build();
  }

  Map<String, Long> inheritedDurations(long end) {
    Map<String, Long> millis = new HashMap<>();
    long typical = typicalMillis();
    inherited.forEach((id, request) -> millis.put(id, duration(request, end, typical)));
    return millis;
  }

  List<String> assumptions() {
    List<String> lines = new ArrayList<>();
    lines.add("Each request holds its slot as long as it did, however full its runner is.");
    long unknown = arrived.stream().filter(request -> request.duration == NONE).count();
    if (unknown > 0) {
      lines.add(
          String.format(
              Locale.ROOT,
              "Requests that never ran to an end (%,d of %,d) take %s, %,d ms, or as long as they had already run.",
              unknown,
              arrived.size(),
              durations.getTotalCount() == 0 ? "a guess" : "the median",
              typicalMillis()));
    }
    if (special > 0) {
      lines.add(
          "Priorities, runner hints and start deadlines (on "
              + special
              + " of the requests) are left out.");
    }
    return lines;
  }

  private @Nullable Request arrival(Result result) {
    if (isInvalid(result)) {
      return null;
    }
    if (arrived.size() == mostRequests) {
      throw new LogException(
          String.format(
              Locale.ROOT,
              "the span has more than %,d requests; choose a shorter one",
              mostRequests));
    }
    var request = new Request();
    request.arrival = result.getSubmittedAt();
    arrived.add(request);
    open.put(result.getRequestId(), request);
    return request;
  }

  private long typicalMillis() {
    return durations.getTotalCount() == 0
        ? DURATION_IF_NONE_KNOWN_MILLIS
        : durations.getValueAtPercentile(50);
  }

  private static long duration(Request request, long end, long typical) {
    if (request.duration != NONE) {
      return request.duration;
    }
    return request.runningSince == NONE
        ? typical
        : Math.max(typical, end - request.runningSince + 1);
  }
}
