package dev.stoker.lab.whatif;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Deleted;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Rescaled;
import dev.stoker.avro.RolledBack;
import dev.stoker.engine.Engine;
import dev.stoker.engine.state.RequestState;
import dev.stoker.engine.state.RunnerState;
import dev.stoker.lab.log.LogSource;
import dev.stoker.lab.log.Playback;
import dev.stoker.lab.log.Playback.Played;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.log.StoredState;
import dev.stoker.lab.trace.Trace;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the world did to an app in a span of its log: requests, cold starts, failures, changes. */
public final class Recording {
  private static final int HEAP_BYTES_PER_REQUEST = 256;

  /** An operator's change that was accepted, and the configuration that it led to. */
  record Change(long time, Object event, AppConfig config) {}

  final Beginning beginning;
  final AppConfig firstConfig;
  final RecordedRequests requests;
  final RecordedRunners runners;
  final Tally actual;
  final List<Change> changes = new ArrayList<>();
  final AppView last;

  /** Reads as many requests as the heap can hold. */
  public static Recording read(LogSource source, Span span) {
    long fitting = Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_REQUEST;
    return read(source, span, (int) Math.min(fitting, 100_000_000));
  }

  /** The recording begins with the span, or with the first deploy in it. */
  public static Recording read(LogSource source, Span span, int mostRequests) {
    try (var playback = Playback.open(source, span, LogSource.Content.EVENTS)) {
      Beginning beginning = Beginning.of(source.app(), playback, playback.start());
      Played deploy = null;
      while (!beginning.isDeployed() && deploy == null) {
        long time = playback.nextTime().orElseThrow(playback::notDeployed);
        beginning = Beginning.of(source.app(), playback, time);
        Played played = playback.next();
        Engine engine = playback.engine();
        deploy = engine.exists() && !engine.view().getDeleted() ? played : null;
      }
      return new Recording(playback, beginning, deploy, mostRequests);
    }
  }

  private Recording(Playback playback, Beginning beginning, @Nullable Played deploy, int most) {
    this.beginning = beginning;
    firstConfig = playback.engine().view().getConfig();
    requests = new RecordedRequests(StoredState.all(beginning.state(), RequestState.class), most);
    runners =
        new RecordedRunners(
            beginning.app(),
            beginning.time(),
            StoredState.all(beginning.state(), RunnerState.class),
            beginning.view() == null ? null : beginning.view().getColdStartMillis());
    actual = new Tally(beginning);
    if (deploy != null) {
      record(deploy, playback.engine());
      // The simulation makes this deploy itself.
      changes.clear();
    }
    for (Played played = playback.next(); played != null; played = playback.next()) {
      record(played, playback.engine());
    }
    last = playback.viewAt(playback.end()).orElseThrow(playback::notDeployed);
  }

  /** The requests, with time 0 at the recording's start. */
  public Trace trace() {
    return requests.trace(start(), end());
  }

  /** The configuration at the recording's end. */
  public AppConfig config() {
    return last.getConfig();
  }

  /** The median cold start. */
  public long coldStartMillis() {
    return runners.typicalColdStart();
  }

  /** What had to be assumed to make {@link #trace}. */
  public List<String> traceAssumptions() {
    return requests.assumptions();
  }

  public long start() {
    return beginning.time();
  }

  public long end() {
    return last.getTime();
  }

  private void record(Played played, Engine engine) {
    Event event = played.step().getEvent();
    if (event == null) {
      return;
    }
    long time = played.step().getTime();
    Object body = event.getBody();
    played.produced().sendTo(actual);
    actual.applied(event, time, engine);
    played.produced().results().forEach(requests::result);
    // Commands first: a crash is both stopped and gone in one step.
    played.produced().commands().forEach(runners::command);
    runners.event(body, time);
    if (body instanceof RequestSubmitted submitted) {
      requests.submitted(submitted);
    } else if (body instanceof Deployed
        || body instanceof Rescaled
        || body instanceof RolledBack
        || body instanceof Deleted) {
      AppView view = engine.view();
      if (view.getVerdicts().get(view.getVerdicts().size() - 1).getRefusal() == null) {
        changes.add(new Change(time, body, view.getConfig()));
      }
    }
  }
}
