package dev.stoker.engine;

import dev.stoker.avro.AppView;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.CapacityLacking;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.Deleted;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.OutputStarted;
import dev.stoker.avro.RequestCancelled;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Rescaled;
import dev.stoker.avro.RolledBack;
import dev.stoker.avro.RunnerFound;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.ServerExited;
import dev.stoker.avro.StateEntry;
import dev.stoker.engine.config.ConfigCheck;
import dev.stoker.engine.objective.ObjectivePolicy;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.scaling.Policy;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One app's queue, runners and scaling, as a function of its log. The same events at the same
 * timestamps and offsets give the same outputs, whether or not it is stored and restored between
 * any two of them. It is not thread-safe.
 *
 * <p>Each event takes four steps: time passes, the event is applied, due timers fire, and the app
 * settles (requests are assigned, and runners started or stopped).
 */
public final class Engine {
  /** Rises whenever a release would decide anything differently on the same log. */
  public static final int VERSION = 1;

  public static final long NEVER = Long.MAX_VALUE;

  private static final Policy.Factory POLICIES = ObjectivePolicy::create;

  private final Outbox outbox;
  private final PayloadStore payloads;
  private final Policy.Factory policies;
  private @Nullable App app;

  public Engine(String app, PayloadStore payloads) {
    this(app, payloads, POLICIES);
  }

  /** An engine that scales by another policy, for comparisons. */
  public Engine(String app, PayloadStore payloads, Policy.Factory policies) {
    this.outbox = new Outbox(app);
    this.payloads = payloads;
    this.policies = policies;
  }

  /** The engine that wrote these entries, which may come in any order. */
  public static Engine restore(String app, Iterable<StateEntry> entries, PayloadStore payloads) {
    Engine engine = new Engine(app, payloads);
    engine.app = AppStore.restore(entries, engine.outbox, payloads, POLICIES);
    return engine;
  }

  /** Applies the next event of the log. An event that makes no sense is refused or ignored. */
  public void apply(Event event, long timestamp, long offset, Outputs outputs) {
    Object body = event.getBody();
    if (app == null && body instanceof Deployed deployed && canCreate(deployed)) {
      app = AppStore.create(deployed.getConfig(), timestamp, outbox, payloads, policies);
    }
    if (app == null) {
      outbox.begin(outputs, timestamp, offset);
      Strangers.answer(outbox, body);
      return;
    }
    app.advance(timestamp, offset);
    outbox.begin(outputs, app.now(), offset);
    OpenRequest newcomer = null;
    if (body instanceof RequestSubmitted submitted) {
      newcomer = Admission.submit(app, submitted);
    } else {
      route(app, body);
    }
    Timeouts.fire(app);
    Reconciler.settle(app);
    if (newcomer != null) {
      Admission.announceIfWaiting(app, newcomer);
    }
    Timeouts.arm(app);
  }

  /** When the host should append a tick, if no other event has come. Always in the future. */
  public long nextDeadline() {
    return app == null ? NEVER : app.state.getDeadline();
  }

  /** False until the first deploy; until then there is no state, and the host may drop it. */
  public boolean exists() {
    return app != null;
  }

  /** Hands over the entries that changed since the last call, which may be as rare as wished. */
  public void drainChanges(StateSink sink) {
    if (app != null) {
      app.changes.drain(sink);
    }
  }

  /** The whole state, sorted by key. */
  public List<StateEntry> snapshot() {
    return app == null ? List.of() : AppStore.snapshot(app);
  }

  /** The state as of the last event. Only for an app that {@link #exists}. */
  public AppView view() {
    if (app == null) {
      throw new IllegalStateException(outbox.app + " was never deployed");
    }
    return Views.of(app);
  }

  private boolean canCreate(Deployed deployed) {
    return ConfigCheck.isAppName(outbox.app) && ConfigCheck.problem(deployed.getConfig()).isEmpty();
  }

  private static void route(App app, Object body) {
    if (body instanceof AttemptFinished finished) {
      Attempts.finished(app, finished);
    } else if (body instanceof Heartbeat heartbeat) {
      Heartbeats.receive(app, heartbeat);
    } else if (body instanceof OutputStarted started) {
      Attempts.outputStarted(app, started);
    } else if (body instanceof RequestCancelled cancelled) {
      Attempts.cancel(app, cancelled);
    } else if (body instanceof CapacityOffered offered) {
      Starts.offered(app, offered);
    } else if (body instanceof CapacityLacking lacking) {
      Starts.lacking(app, lacking);
    } else if (body instanceof RunnerFound found) {
      Starts.found(app, found);
    } else if (body instanceof ServerExited exited) {
      Faults.serverExited(app, exited);
    } else if (body instanceof RunnerGone gone) {
      Faults.runnerGone(app, gone);
    } else if (body instanceof DrainRequested requested) {
      Stops.drainRequested(app, requested);
    } else if (body instanceof Deployed deployed) {
      Administration.deploy(app, deployed);
    } else if (body instanceof Rescaled rescaled) {
      Administration.rescale(app, rescaled);
    } else if (body instanceof RolledBack rolledBack) {
      Administration.rollBack(app, rolledBack);
    } else if (body instanceof Deleted deleted) {
      Administration.delete(app, deleted);
    }
  }
}
