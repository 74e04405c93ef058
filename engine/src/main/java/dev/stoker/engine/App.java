package dev.stoker.engine;

import dev.stoker.avro.Load;
import dev.stoker.avro.Scaling;
import dev.stoker.engine.config.Deployment;
import dev.stoker.engine.request.FinishedIds;
import dev.stoker.engine.request.OpenRequests;
import dev.stoker.engine.runner.Fleet;
import dev.stoker.engine.scaling.Pipeline;
import dev.stoker.engine.scaling.Policy;
import dev.stoker.engine.scaling.Pool;
import dev.stoker.engine.state.AppState;
import dev.stoker.engine.state.DeploymentState;
import dev.stoker.engine.state.PipelineState;
import dev.stoker.engine.store.Changes;
import dev.stoker.engine.store.Entity;
import dev.stoker.engine.store.StateCodec;
import dev.stoker.engine.window.RecentDurations;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Everything known of one app. The rules are in the classes that take it as their first argument.
 */
final class App {
  static final String KEY = "app";
  static final String PIPELINE_KEY = "pipeline";
  static final String POLICY_KEY = "policy";

  /**
   * An event this much later than the tick that was due shows that the log was not being written.
   */
  private static final long GAP_MILLIS = 4_000;

  final Outbox out;
  final PayloadStore payloads;
  final AppState state;
  final Changes changes = new Changes();
  final Deployment deployment;
  final OpenRequests requests;
  final FinishedIds finished = new FinishedIds(changes);
  final Fleet fleet;
  final Pipeline pipeline;
  final RecentDurations waits;
  final RecentDurations durations;
  final Entity policyEntry;

  /** The entries that any event may change. */
  final List<Entity> hotEntries;

  App(
      AppState state,
      DeploymentState deployed,
      PipelineState scaled,
      @Nullable ByteBuffer savedPolicy,
      Outbox out,
      PayloadStore payloads,
      Policy.Factory policies) {
    this.state = state;
    this.out = out;
    this.payloads = payloads;
    deployment = new Deployment(deployed, changes);
    requests = new OpenRequests(changes, this::nextStamp);
    fleet = new Fleet(state, deployment, changes, this::nextStamp);
    pipeline = new Pipeline(deployment, new PresentPool(), policies, scaled, savedPolicy);
    waits = new RecentDurations(state.getWaits());
    durations = new RecentDurations(state.getDurations());
    policyEntry = entry(POLICY_KEY, () -> Objects.requireNonNull(pipeline.savePolicy()));
    hotEntries = List.of(entry(KEY, this::encode), entry(PIPELINE_KEY, pipeline::save));
  }

  /** Moves the clock to the event's time; a timestamp that runs backwards leaves it where it is. */
  void advance(long timestamp, long offset) {
    long now = Math.max(now(), timestamp);
    long elapsed = now - now();
    if (now - GAP_MILLIS > state.getDeadline()) {
      state.setResumedAt(now);
    }
    if (elapsed > 0) {
      fleet.usage.pass(elapsed, pipeline.plan().getMinRunners());
      pipeline.pass(now, elapsed);
    }
    state.setNow(now);
    state.setOffset(offset);
    state.setDeadline(Engine.NEVER);
    for (Entity entry : hotEntries) {
      changes.changed(entry);
    }
    policyChanged();
  }

  void policyChanged() {
    if (pipeline.policy() == null) {
      changes.removed(policyEntry);
    } else {
      changes.changed(policyEntry);
    }
  }

  /** Asks for a tick. Each event starts with none asked for, so no timer can be left behind. */
  void wakeAt(long time) {
    state.setDeadline(Math.min(state.getDeadline(), Math.max(time, now() + 1)));
  }

  /** Whether the time has come; if not, asks for a tick then. */
  boolean reached(long time) {
    if (time > now()) {
      wakeAt(time);
    }
    return time <= now();
  }

  void trafficSeen() {
    state.setActiveAt(now());
    pipeline.trafficSeen(now());
  }

  long now() {
    return state.getNow();
  }

  Scaling scaling() {
    return deployment.scaling();
  }

  Load load() {
    return new Load(
        requests.queued(),
        requests.running(),
        fleet.pending.size(),
        fleet.starting.size(),
        fleet.ready.size(),
        fleet.leaving());
  }

  private long nextStamp() {
    state.setStamps(state.getStamps() + 1);
    return state.getStamps();
  }

  private ByteBuffer encode() {
    state.setWaits(waits.save());
    state.setDurations(durations.save());
    return StateCodec.encode(AppState.getEncoder(), state);
  }

  private static Entity entry(String key, Supplier<ByteBuffer> encoder) {
    return new Entity() {
      @Override
      public String key() {
        return key;
      }

      @Override
      public ByteBuffer encode() {
        return encoder.get();
      }
    };
  }

  private final class PresentPool implements Pool {
    @Override
    public int queued() {
      return requests.queued();
    }

    @Override
    public int running() {
      return requests.running();
    }

    @Override
    public int counted() {
      return requests.counted();
    }

    @Override
    public int starting() {
      return fleet.unready();
    }

    @Override
    public int ready() {
      return fleet.ready.size();
    }

    @Override
    public long cpuMillicores() {
      return fleet.cpuMillicores();
    }

    @Override
    public long memoryBytes() {
      return fleet.memoryBytes();
    }

    @Override
    public long coldStartMillis() {
      return state.getColdStartMillis();
    }
  }
}
