package dev.stoker.engine.world;

import static dev.stoker.engine.world.Promise.require;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Balancing;
import dev.stoker.avro.Deleted;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.DrainCause;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestCancelled;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RolledBack;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.Tier;
import dev.stoker.engine.Engine;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/**
 * One seed's random app, traffic and faults. Then the faults stop, and the app must come to rest.
 */
public final class FaultyRun {
  private static final int STEPS = 80;
  private static final long LONGEST_RECOVERY_MILLIS = 48 * 3600 * 1000L;

  private final Random random;
  private final World world;
  private final List<String> requests = new ArrayList<>();
  private final Set<String> silenced = new HashSet<>();
  private final boolean lossy;
  private final boolean changing;
  private AppConfig config;

  public FaultyRun(long seed) {
    // Neighbouring seeds give java.util.Random similar first draws, so they are spread out first.
    random = new Random(seed * 0x9E3779B97F4A7C15L);
    world = new World(random.nextLong());
    lossy = chance(0.6);
    changing = chance(0.7);
    config = randomConfig();
  }

  /** Returns the number of events. */
  public long run() {
    setUp();
    for (int step = 0; step < STEPS; step++) {
      world.after(chance(0.3) ? 0 : random.nextDouble() * pick(1, 1, 4, 15));
      act();
    }
    heal();
    awaitRest();
    return world.events;
  }

  private void setUp() {
    world.failOverChance = 0.01;
    world.coldStartMillis = pick(0, 1000, 5000, 20_000);
    world.stopMillis = pick(0, 0, 3000);
    world.host("a", Tier.PROTECTED, pick(1, 2, 4, 50));
    if (chance(0.5)) {
      world.host("b", Tier.INTERRUPTIBLE, pick(1, 3, 50));
    }
    double failedStarts = pick(0.0, 0.0, 0.1, 0.3);
    world.startFails = () -> chance(failedStarts);
    if (lossy) {
      world.network.loss = pick(0.0, 0.02, 0.2);
      world.network.repeats = pick(0.0, 0.1, 0.3);
      world.network.delays = pick(0.0, 0.1, 0.5);
      world.network.longestDelayMillis = pick(100, 3000, 25_000);
    }
    world.deploy(config);
  }

  private void act() {
    int draw = random.nextInt(100);
    if (draw < 62) {
      for (int i = pick(1, 1, 1, 2, 6); i > 0; i--) {
        submit();
      }
    } else if (draw < 70 && !requests.isEmpty()) {
      world.append(
          new RequestCancelled(
              requests.get(requests.size() - 1 - random.nextInt(Math.min(5, requests.size())))));
    } else if (draw < 74 && !requests.isEmpty()) {
      world.append(World.request(requests.get(random.nextInt(requests.size()))));
    } else if (draw < 86) {
      harmRunner();
    } else if (draw < 88) {
      world.outage(pick(2, 8, 30, 200));
    } else if (draw < 91) {
      Host host = world.hosts.get(random.nextInt(world.hosts.size()));
      if (host.down || chance(0.5)) {
        host.restart();
      } else {
        host.down = true;
      }
    } else if (changing) {
      change();
    }
  }

  private void submit() {
    Job job = Job.of(random.nextDouble() * pick(0, 1, 5, 5, 40)).generating(random.nextInt(500));
    switch (random.nextInt(40)) {
      case 0 -> job.crashing();
      case 1 -> job.answering(503);
      case 2 -> job.answering(504);
      case 3, 4, 5, 6 -> job.ignoringCancel();
      case 7, 8, 9, 10 -> job.streaming();
      default -> {}
    }
    requests.add(
        world.submit(
            job,
            request -> {
              request.setRetry(chance(0.8));
              request.setKind(pick(RequestKind.values()));
              request.setPriority(chance(0.2) ? Priority.LOW : Priority.NORMAL);
              request.setRunnerHint(chance(0.3) ? "hint" + random.nextInt(12) : null);
              request.setStartWithinMillis(
                  chance(0.15) ? Long.valueOf(random.nextInt(20_000)) : null);
            }));
  }

  private void harmRunner() {
    List<Worker> workers = world.workers();
    if (workers.isEmpty()) {
      return;
    }
    Worker worker = workers.get(random.nextInt(workers.size()));
    silenced.add(worker.id);
    switch (random.nextInt(changing ? 7 : 5)) {
      case 0 -> worker.crash();
      case 1 -> worker.hang();
      case 2 -> worker.kill();
      case 3 -> worker.turnUnhealthy();
      case 4 -> worker.terminate(5000);
      case 5 -> world.report(new DrainRequested(worker.id, pick(DrainCause.values()), null));
      default -> {
        long notice = random.nextInt(30_000);
        world.report(new DrainRequested(worker.id, DrainCause.PREEMPTION, notice));
        world.timeline.after(notice, worker::kill);
      }
    }
  }

  private void change() {
    switch (random.nextInt(12)) {
      case 0, 1, 2 -> deploy(Configs.running(config, "v" + random.nextInt(4)));
      case 3 -> deploy(Configs.running(config, World.BROKEN));
      case 4 -> deploy(randomConfig());
      case 5 -> world.append(new RolledBack("change"));
      case 6 -> world.scale("maxRunners", random.nextInt(7));
      case 7 -> world.scale("minRunners", random.nextInt(4));
      case 8 -> world.scale("slots", random.nextInt(5));
      case 9 -> world.scale("scalingDelayMillis", pick(0L, 3000L, 20_000L));
      case 10 ->
          deploy(
              Configs.withRunner(config, spec -> spec.setMachineTypes(List.of(pick("b", "none")))));
      default ->
          world.append(
              chance(0.4) ? new Deleted("change") : new Deployed("change", config, true, true));
    }
  }

  private void deploy(AppConfig next) {
    config = next;
    world.deploy(next);
  }

  private void heal() {
    world.network.heal();
    world.startFails = () -> false;
    world.hosts.forEach(Host::restart);
    // Enough for the resting size, but sometimes with no machine to spare for a rollout.
    world.hosts.get(0).capacity = Math.max(world.hosts.get(0).capacity, pick(3, 50));
    world.after(202);
    AppConfig present = world.view().getConfig();
    boolean cannotRun =
        present.getRunner().getCommand().contains(World.BROKEN)
            || present.getRunner().getMachineTypes().size() == 1;
    if (cannotRun && !world.view().getDeleted()) {
      AppConfig mended =
          Configs.withRunner(
              present, spec -> spec.setMachineTypes(List.of()).setCommand(List.of("mended")));
      world.deploy(mended);
    }
  }

  private void awaitRest() {
    long limit = world.now() + LONGEST_RECOVERY_MILLIS;
    for (long wait = 10; !atRest(); wait += wait / 4) {
      require(
          world.now() < limit,
          () ->
              "never at rest: "
                  + world.promise.open()
                  + ", "
                  + world.runners()
                  + " runners, "
                  + world.view());
      world.after((double) wait);
    }
    // Past the longest delay in the network, so that nothing stale is still on its way.
    world.after(30);
    require(world.promise.open().isEmpty(), () -> "no outcome for " + world.promise.open());
    require(world.workers().stream().allMatch(Worker::isSound), () -> "a hung runner was leaked");
    if (!lossy) {
      for (StopRunner stop : world.outputs.of(StopRunner.class)) {
        require(
            stop.getReason() != StopReason.LOST
                || silenced.contains(stop.getRunner())
                || isDeadOfItself(stop.getRunner()),
            () -> "a healthy runner was taken for lost: " + stop);
      }
    }
  }

  /** Its own crash or failed start can go unreported while its provisioner is down. */
  private boolean isDeadOfItself(String runner) {
    return world.worker(Integer.parseInt(runner.substring(World.APP.length() + 1))).hasCrashed();
  }

  private boolean atRest() {
    AppView view = world.view();
    Scaling scaling = view.getConfig().getScaling();
    int buffer = scaling.getMaxWaitMillis() == null ? scaling.getBuffer() : 0;
    int size =
        view.getDeleted()
            ? 0
            : Math.min(Math.max(scaling.getMinRunners(), buffer), scaling.getMaxRunners());
    return world.promise.open().isEmpty()
        && world.runners() == size
        && view.getRunners().size() == size
        && view.getLoad().getReady() == size
        && view.getRunners().stream().allMatch(runner -> runner.getHeld() == 0)
        && view.getRollout() != RolloutPhase.IN_PROGRESS
        && (size > 0 || world.engine.nextDeadline() == Engine.NEVER);
  }

  private AppConfig randomConfig() {
    AppConfig base =
        switch (random.nextInt(5)) {
          case 0 ->
              Configs.fal(
                  s ->
                      common(s)
                          .setBuffer(pick(0, 0, 1, 2))
                          .setBufferPercent(pick(0, 0, 50))
                          .setKeepAliveMillis(pick(0, 5000, 40_000)));
          case 1 ->
              Configs.cerebrium(
                  s ->
                      common(s)
                          .setActiveBuffer(pick(0, 2))
                          .setMetricWindowMillis(pick(6000, 30_000))
                          .setTargets(Configs.target(pick(Metric.values()), pick(0.7, 1.0, 3.0))));
          case 2 ->
              Configs.fireworks(
                  s ->
                      common(s)
                          .setUpWindowMillis(pick(0, 10_000))
                          .setDownWindowMillis(30_000)
                          .setZeroWindowMillis(pick(0, 60_000))
                          .setDeleteAfterIdleMillis(pick(0, 100_000)));
          case 3 -> Configs.pipecat(s -> common(s).setKeepAliveMillis(30_000));
          default -> Configs.fal(s -> common(s).setMaxWaitMillis(pick(0L, 2000L, 30_000L)));
        };
    return Configs.withRunner(
        base,
        spec ->
            spec.setTier(pick(Tier.values()))
                .setMachineTypes(chance(0.3) ? List.of("b", "a") : List.of()));
  }

  private Scaling.Builder common(Scaling.Builder scaling) {
    int max = pick(1, 2, 3, 6);
    return scaling
        .setMaxRunners(max)
        .setMinRunners(Math.min(max, pick(0, 0, 0, 1, 2)))
        .setSlots(pick(1, 1, 2, 4))
        .setBalancing(pick(Balancing.values()))
        .setScalingDelayMillis(pick(0, 0, 5000))
        .setMaxQueue(pick(0, 3, 1000, 1000))
        .setQueueTimeoutMillis(pick(30_000, 600_000))
        .setRequestTimeoutMillis(pick(10_000, 600_000))
        .setStartupTimeoutMillis(pick(25_000, 600_000))
        .setGracePeriodMillis(pick(0, 5000, 30_000))
        .setMaxAttempts(pick(1, 3, 10))
        .setMaxSurge(pick(0, 1, 2))
        .setRollOutMillis(pick(0, 0, 40_000));
  }

  private boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  @SafeVarargs
  private <T> T pick(T... options) {
    return options[random.nextInt(options.length)];
  }
}
