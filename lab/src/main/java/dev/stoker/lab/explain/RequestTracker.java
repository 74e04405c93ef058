package dev.stoker.lab.explain;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Command;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.avro.Rule;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerView;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.Engine;
import dev.stoker.lab.explain.RequestStory.Cause;
import dev.stoker.lab.explain.RequestStory.Kind;
import dev.stoker.lab.explain.RequestStory.Phase;
import dev.stoker.lab.log.Playback.Played;
import dev.stoker.lab.log.Times;
import dev.stoker.schemas.internal.Derived;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Follows one request through the log, from the step that submitted it. */
final class RequestTracker {
  /** A view costs as much as the fleet is large, so a long wait is sampled at this resolution. */
  private static final int SAMPLES_PER_WAIT = 100;

  private final String app;
  private final String requestId;
  private final List<Phase> phases = new ArrayList<>();
  private final Map<String, Long> askedAt = new HashMap<>();
  private final Map<String, Long> launchedAt = new HashMap<>();
  private final Map<String, Long> readyAt = new HashMap<>();
  private final Map<Rule, Long> millisUnder = new EnumMap<>(Rule.class);
  private final Map<Rule, Sample> longest = new EnumMap<>(Rule.class);
  private @Nullable Result last;
  private @Nullable Cause cause;
  private long sampledAt;
  private long since;
  private long scalingDelayMillis;

  private record Sample(Cause cause, long millis) {}

  RequestTracker(String app, String requestId) {
    this.app = app;
    this.requestId = requestId;
  }

  void follow(Played played, Engine engine) {
    if (last != null && Derived.isFinal(last)) {
      return;
    }
    long time = played.step().getTime();
    boolean first = last == null;
    if (first && engine.exists()) {
      noteFleet(engine.view(), time);
    }
    noteRunners(played, time);
    RequestStatus before = first ? null : Objects.requireNonNull(last).getStatus();
    for (Result result : played.produced().results()) {
      if (result.getRequestId().equals(requestId)) {
        advance(result);
      }
    }
    RequestStatus status = Objects.requireNonNull(last).getStatus();
    boolean waiting = status == RequestStatus.QUEUED || (first && status == RequestStatus.FAILED);
    if (status != before
        || !played.produced().decisions().isEmpty()
        || time - sampledAt > (time - since) / SAMPLES_PER_WAIT) {
      sample(waiting && engine.exists() ? engine.view() : null, time);
    }
  }

  RequestStory story(long end) {
    Result result = Objects.requireNonNull(last);
    long until = Derived.isFinal(result) ? result.getTime() : Math.max(end, result.getTime());
    sample(null, until);
    if (result.getStatus() == RequestStatus.QUEUED) {
      endWait(until, null);
    } else if (result.getStatus() == RequestStatus.RUNNING) {
      endAttempt(result, until, "still running");
    }
    Cause main =
        millisUnder.entrySet().stream()
            .max(Map.Entry.comparingByValue())
            .map(most -> Objects.requireNonNull(longest.get(most.getKey())).cause())
            .orElse(null);
    return new RequestStory(
        app,
        requestId,
        result.getStatus(),
        Derived.isFinal(result) ? outcome(result) : null,
        result.getSubmittedAt(),
        until - result.getSubmittedAt(),
        phases,
        main);
  }

  private void advance(Result result) {
    Result before = last;
    last = result;
    if (before != null && before.getStatus() == RequestStatus.QUEUED) {
      endWait(result.getTime(), result.getRunner());
    } else if (before != null && result.getStatus() == RequestStatus.RUNNING) {
      // The head of a stream: the same attempt goes on.
      return;
    } else if (before != null) {
      endAttempt(before, result.getTime(), outcome(result));
    }
    since = result.getTime();
  }

  private void endAttempt(Result running, long time, String how) {
    String detail = "attempt " + running.getAttempt() + " on " + running.getRunner() + ": " + how;
    phases.add(new Phase(Kind.ATTEMPT, since, time - since, detail));
  }

  /** Divides a wait by what the runner that ended it was doing meanwhile. */
  private void endWait(long time, @Nullable String runner) {
    long ready = within(readyAt.getOrDefault(runner, since), since, time);
    long launched = within(launchedAt.getOrDefault(runner, since), since, ready);
    long asked = within(askedAt.getOrDefault(runner, since), since, launched);
    long counted = phases.isEmpty() ? within(since + scalingDelayMillis, since, asked) : since;
    add(
        Kind.QUEUE,
        since,
        counted,
        "not yet counted as demand: scaling_delay is " + Times.length(scalingDelayMillis));
    add(Kind.QUEUE, counted, asked, "no slot was free, and " + runner + " was not yet asked for");
    add(Kind.CAPACITY, asked, launched, runner + " waited for a machine");
    add(Kind.COLD_START, launched, ready, runner + " was starting");
    add(Kind.QUEUE, ready, time, "no slot was free for it");
  }

  private void add(Kind kind, long from, long to, String detail) {
    if (to > from) {
      phases.add(new Phase(kind, from, to - from, detail));
    }
  }

  private void noteFleet(AppView view, long time) {
    scalingDelayMillis = view.getConfig().getScaling().getScalingDelayMillis();
    for (RunnerView runner : view.getRunners()) {
      if (runner.getPhase() == RunnerPhase.STARTING) {
        launchedAt.put(runner.getId(), time);
      }
    }
  }

  private void noteRunners(Played played, long time) {
    for (Command command : played.produced().commands()) {
      if (command.getBody() instanceof StartRunner start) {
        askedAt.putIfAbsent(start.getRunner(), start.getWantedAt());
      } else if (command.getBody() instanceof LaunchRunner launch) {
        launchedAt.putIfAbsent(launch.getRunner(), time);
      }
    }
    if (played.step().getEvent() != null
        && played.step().getEvent().getBody() instanceof Heartbeat heartbeat
        && heartbeat.getPhase() == WorkerPhase.READY
        && launchedAt.containsKey(heartbeat.getRunner())) {
      readyAt.putIfAbsent(heartbeat.getRunner(), time);
    }
  }

  /** Books the time since the last sample to its rule, and takes the next if there is a view. */
  private void sample(@Nullable AppView view, long time) {
    if (cause != null) {
      var sample = new Sample(cause, time - sampledAt);
      millisUnder.merge(cause.rule(), sample.millis(), Long::sum);
      longest.merge(cause.rule(), sample, (one, other) -> other.millis > one.millis ? other : one);
    }
    sampledAt = time;
    cause =
        view == null
            ? null
            : new Cause(view.getRule(), view.getWanted(), view.getReason(), view.getObstacles());
  }

  private static String outcome(Result result) {
    if (result.getFailure() != null) {
      return result.getFailure().getMessage();
    }
    return switch (result.getStatus()) {
      case COMPLETED ->
          "answered %d; the server took %s"
              .formatted(
                  result.getResponse().getStatus(), Times.length(result.getDurationMillis()));
      case CANCELLED -> "cancelled by its caller";
      default -> "it never reached the server";
    };
  }

  private static long within(long value, long least, long most) {
    return Math.max(least, Math.min(value, most));
  }
}
