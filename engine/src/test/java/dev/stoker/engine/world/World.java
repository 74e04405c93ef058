package dev.stoker.engine.world;

import static dev.stoker.engine.world.Promise.require;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Rescaled;
import dev.stoker.avro.Result;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.Tick;
import dev.stoker.avro.Tier;
import dev.stoker.engine.Engine;
import dev.stoker.engine.PayloadStore;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * The production engine among simulated provisioners, workers and callers. Every test that uses it
 * also checks the {@link Promise} at each event, and that a restored engine decides the same. Times
 * are seconds after the first deploy, at midnight UTC on a Monday.
 */
public final class World {
  public static final String APP = "app";
  public static final long EPOCH = Instant.parse("2026-03-02T00:00:00Z").toEpochMilli();

  /** A runner whose command holds this word exits during start-up. */
  public static final String BROKEN = "broken";

  private static final boolean TRACE = Boolean.getBoolean("trace");
  private static final int MOST_EVENTS_AT_ONCE = 10_000;

  public final Engine engine = new Engine(APP, PayloadStore.inMemory());
  public final Recording outputs = new Recording();
  public final Promise promise = new Promise();
  public final List<Host> hosts = new ArrayList<>();
  public final Network network;
  public long coldStartMillis = 30_000;
  public long stopMillis;
  public BooleanSupplier startFails = () -> false;
  public double failOverChance = 0.05;
  public int peakRunners;
  public long events;

  final Timeline timeline = new Timeline(EPOCH);

  private final Random random;
  private final Twin twin = new Twin();
  private final Map<String, Job> jobs = new HashMap<>();
  private final Map<String, Worker> workers = new LinkedHashMap<>();
  private final Map<String, Long> grants = new HashMap<>();
  private long logDownUntil;
  private long lastEventAt;
  private int eventsThisInstant;

  public World(long seed) {
    random = new Random(seed);
    network = new Network(timeline, random);
  }

  /** A world with ample capacity, in which the app has just been deployed. */
  public static World deployed(AppConfig config) {
    World world = new World(1);
    world.host("gpu", Tier.PROTECTED, 1000);
    return world.deploy(config);
  }

  public Host host(String machineType, Tier tier, int capacity) {
    Host host = new Host(this, "host" + (hosts.size() + 1), machineType, tier, capacity);
    hosts.add(host);
    return host;
  }

  public World deploy(AppConfig config) {
    return append(new Deployed("change", config, false, false));
  }

  public World scale(String field, Object value) {
    Scaling values = Configs.fal().getScaling();
    values.put(field, value);
    return append(new Rescaled("change", List.of(field), values));
  }

  public String submit(double seconds) {
    return submit(Job.of(seconds), request -> {});
  }

  public List<String> submit(int count, double seconds) {
    return IntStream.range(0, count).mapToObj(i -> submit(seconds)).toList();
  }

  public String submit(Job job) {
    return submit(job, request -> {});
  }

  public String submit(Job job, Consumer<RequestSubmitted> options) {
    RequestSubmitted request = request("r" + (jobs.size() + 1));
    options.accept(request);
    jobs.putIfAbsent(request.getRequestId(), job);
    append(request);
    return request.getRequestId();
  }

  public static RequestSubmitted request(String id) {
    Payload payload = new Payload("POST", "/" + id, List.of(), ByteBuffer.allocate(0), null);
    return new RequestSubmitted(
        id, payload, RequestKind.CALL, Priority.NORMAL, null, null, true, false, null);
  }

  /** Appends an event reliably, and lets everything that follows at this instant happen. */
  public World append(Object body) {
    timeline.after(0, () -> whenLogIsUp(() -> apply(body)));
    runUntil(now());
    return this;
  }

  public World at(double seconds) {
    runUntil(EPOCH + Math.round(seconds * 1000));
    return this;
  }

  public World after(double seconds) {
    runUntil(now() + Math.round(seconds * 1000));
    return this;
  }

  /** Nothing is written or read for this long; what is sent meanwhile arrives after it. */
  public void outage(double seconds) {
    logDownUntil = Math.max(logDownUntil, now() + Math.round(seconds * 1000));
  }

  public long now() {
    return timeline.now;
  }

  public AppView view() {
    return engine.view();
  }

  public Result result(String request) {
    return promise.latest(request);
  }

  public Worker worker(int number) {
    return workers.get(APP + "-" + number);
  }

  /** The runners that really exist. */
  public List<Worker> workers() {
    return workers.values().stream().filter(Worker::isAlive).toList();
  }

  public int runners() {
    return workers().size();
  }

  public int starts() {
    return workers.size();
  }

  /** Why the runner was first told to stop, or null. */
  public StopReason stopReason(int number) {
    return outputs.of(StopRunner.class).stream()
        .filter(stop -> stop.getRunner().equals(APP + "-" + number))
        .map(StopRunner::getReason)
        .findFirst()
        .orElse(null);
  }

  Job job(String request) {
    return jobs.get(request);
  }

  void launched(Worker worker) {
    workers.put(worker.id, worker);
    peakRunners = Math.max(peakRunners, runners());
  }

  void report(Object body) {
    network.carry(() -> whenLogIsUp(() -> apply(body)));
  }

  private void whenLogIsUp(Runnable action) {
    if (now() < logDownUntil) {
      // Producers reconnect a little after the controller's own tick gets through.
      timeline.after(logDownUntil - now() + 1000, () -> whenLogIsUp(action));
    } else {
      action.run();
    }
  }

  private void runUntil(long time) {
    while (true) {
      long tickAt = Math.max(engine.nextDeadline(), Math.max(logDownUntil, now()));
      if (Math.min(tickAt, timeline.nextTime()) > time) {
        timeline.now = time;
        return;
      }
      if (timeline.nextTime() <= tickAt) {
        timeline.runNext();
      } else {
        timeline.now = tickAt;
        apply(new Tick());
      }
    }
  }

  private void apply(Object body) {
    eventsThisInstant = now() == lastEventAt ? eventsThisInstant + 1 : 0;
    lastEventAt = now();
    require(
        eventsThisInstant < MOST_EVENTS_AT_ONCE,
        () ->
            "a loop in which no time passes: "
                + outputs.all.subList(outputs.all.size() - 6, outputs.all.size()));
    Event event = new Event(APP, body);
    Recording made = new Recording();
    long offset = events++;
    engine.apply(event, now(), offset, made);
    if (TRACE) {
      System.out.println((now() - EPOCH) + " ms " + body.getClass().getSimpleName() + body);
      made.all.forEach(output -> System.out.println("    -> " + output));
    }
    require(engine.nextDeadline() > now(), () -> "the next deadline has already passed");
    if (engine.exists() && (body instanceof Deployed || body instanceof Rescaled)) {
      promise.settings(view().getConfig().getScaling(), now());
    }
    promise.check(body, made.all, now());
    twin.follow(event, now(), offset, engine, made);
    double draw = random.nextDouble();
    if (draw < failOverChance) {
      twin.failOver(engine);
    } else if (draw < 2 * failOverChance) {
      twin.commit();
    }
    outputs.all.addAll(made.all);
    made.all.forEach(this::deliver);
  }

  private void deliver(Object output) {
    if (output instanceof Command command) {
      hosts.forEach(
          host -> network.carry(() -> whenLogIsUp(() -> host.receive(command.getBody()))));
    } else if (output instanceof Assignment order && workers.containsKey(order.getRunner())) {
      Worker worker = workers.get(order.getRunner());
      // A repeated attempt was granted its slot under the settings of when it was first sent.
      long grantedAt =
          order.getBody() instanceof RunAttempt run
              ? grants.computeIfAbsent(run.getRequestId() + "#" + run.getAttempt(), key -> now())
              : now();
      network.carry(() -> whenLogIsUp(() -> worker.receive(order.getBody(), grantedAt)));
    }
  }
}
