package dev.stoker.provisioner;

import dev.stoker.avro.CapacityLacking;
import dev.stoker.avro.Command;
import dev.stoker.avro.CordonHost;
import dev.stoker.avro.DrainCause;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.RunnerFound;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;
import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.RunnerRecord;
import dev.stoker.provisioner.backend.Secrets;
import dev.stoker.provisioner.backend.Status;
import dev.stoker.provisioner.capacity.Allocator;
import dev.stoker.provisioner.machines.Inventory;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A provisioner's side of the protocol: commands in, events out. Any command may be repeated. It is
 * used from one thread, and is told the time.
 */
final class Host implements Supervisor.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(Host.class);
  private static final long PLAN_MILLIS = 1_000;

  /** Ids become names of files and containers. */
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_.-]{0,89}");

  /** A provisioner's id, and the name of the host it stands for. */
  record Names(String provisioner, String host) {}

  /** Where backend calls are made, and how their results return to the host's thread. */
  record Threads(Executor background, Executor foreground) {}

  private final String id;
  private final String name;
  private final Cordon cordon;
  private final BiConsumer<String, Object> events;
  private final Requirements requirements;
  private final Allocator allocator;
  private final Supervisor supervisor;
  private final Recent<RunnerGone> gone = new Recent<>();
  private final Recent<Boolean> launchesSeen = new Recent<>();
  private final Recent<Boolean> stopsSeen = new Recent<>();

  /** Runners that may be using any of the capacity, so that none is given while they last. */
  private final SortedSet<String> uncounted = new TreeSet<>();

  private long nextPlanAt;
  private boolean closing;

  Host(
      Names names,
      Inventory inventory,
      Backend backend,
      Secrets secrets,
      Cordon cordon,
      Threads threads,
      BiConsumer<String, Object> events) {
    this.id = names.provisioner();
    this.name = names.host();
    this.cordon = cordon;
    this.events = events;
    this.requirements = new Requirements(inventory, backend, secrets);
    this.allocator = new Allocator(id, name, inventory, backend.sharesPorts(), events);
    this.supervisor = new Supervisor(backend, threads.background(), threads.foreground(), this);
  }

  /** Takes over runners from before a restart. The engine stops those that it does not know. */
  void adopt(List<RunnerRecord> found, long now) {
    for (RunnerRecord runner : found) {
      LOG.info("found {}", runner.runner());
      boolean counted = allocator.adopt(runner);
      supervisor.adopt(runner);
      events.accept(runner.app(), new RunnerFound(runner.runner(), id));
      drainIfCordoned(runner, now);
      if (!counted) {
        LOG.warn("{} does not fit the machines file, and is drained", runner.runner());
        uncounted.add(runner.runner());
        drain(runner, DrainCause.MAINTENANCE, null);
      }
    }
  }

  void handle(Command command, long now) {
    String app = command.getApp();
    Object body = command.getBody();
    if (body instanceof StartRunner start && wellNamed(app, start.getRunner())) {
      start(app, start, command.getTime() - start.getWantedAt(), now);
    } else if (body instanceof LaunchRunner launch && wellNamed(app, launch.getRunner())) {
      launch(app, launch, now);
    } else if (body instanceof StopRunner stop && wellNamed(app, stop.getRunner())) {
      stop(app, stop, now);
    } else if (body instanceof CordonHost order && order.getHost().equals(name)) {
      cordon(order, command.getTime(), now);
    }
    nextPlanAt = now;
  }

  /** Does what is due. Called after each batch of commands, and several times a second. */
  void advance(long now) {
    supervisor.advance(now);
    if (now >= nextPlanAt) {
      nextPlanAt = now + PLAN_MILLIS;
      allocator.plan(now);
    }
  }

  /** Takes no more runners and stops those it has, none with more than this grace. */
  void stopAll(long longestGraceMillis, long now) {
    closing = true;
    allocator.withdrawAll();
    for (RunnerRecord runner : supervisor.records()) {
      long grace = Math.min(longestGraceMillis, runner.gracePeriodMillis());
      drain(runner, DrainCause.MAINTENANCE, null);
      supervisor.stop(runner.runner(), grace, now);
    }
  }

  int runners() {
    return supervisor.records().size();
  }

  @Override
  public void held(RunnerRecord runner, String reason) {
    LOG.info("{}: {}", runner.runner(), reason);
    events.accept(runner.app(), new CapacityLacking(runner.runner(), id, reason));
  }

  @Override
  public void preempted(RunnerRecord runner, long withinMillis) {
    drain(runner, DrainCause.PREEMPTION, withinMillis);
  }

  @Override
  public void gone(RunnerRecord runner, Status.Ended end, boolean asked) {
    boolean orderly = asked || Objects.equals(end.exitCode(), 0);
    LOG.info("{} is gone{}", runner.runner(), orderly ? "" : ": " + end.message());
    allocator.release(runner.runner());
    uncounted.remove(runner.runner());
    nextPlanAt = Long.MIN_VALUE;
    report(
        runner.app(),
        asked
            ? new RunnerGone(runner.runner(), id, end.exitCode(), null, List.of())
            : new RunnerGone(runner.runner(), id, end.exitCode(), end.message(), end.logTail()));
  }

  private void start(String app, StartRunner start, long waitedMillis, long now) {
    if (closing || launchesSeen.get(start.getRunner()) != null) {
      return;
    }
    DrainCause closed = cordon.cause(now);
    Optional<String> obstacle =
        closed == null
            ? obstacle(app, start.getSpec())
            : Optional.of(name + " is drained for " + closed.name().toLowerCase(Locale.ROOT));
    if (obstacle.isPresent()) {
      allocator.withdraw(start.getRunner());
      events.accept(app, new CapacityLacking(start.getRunner(), id, obstacle.get()));
    } else {
      allocator.ask(app, start, waitedMillis, now);
    }
  }

  private void launch(String app, LaunchRunner order, long now) {
    String runner = order.getRunner();
    if (launchesSeen.add(runner, true)) {
      allocator.sawLaunch(app, now);
    }
    if (!order.getPlacement().getProvisioner().equals(id)) {
      allocator.withdraw(runner);
      return;
    }
    if (supervisor.has(runner)) {
      return;
    }
    RunnerGone earlier = gone.get(runner);
    if (earlier != null) {
      events.accept(app, earlier);
      return;
    }
    Optional<String> obstacle =
        closing ? Optional.of("the provisioner is shutting down") : obstacle(app, order.getSpec());
    Optional<Allocator.Grant> grant =
        obstacle.isEmpty() ? allocator.take(app, order, now) : Optional.empty();
    if (grant.isEmpty()) {
      allocator.withdraw(runner);
      String cause = obstacle.orElse("the offer lapsed and its capacity went to another runner");
      report(app, new RunnerGone(runner, id, null, cause, List.of()));
      return;
    }
    RunnerRecord record = grant.get().record();
    LOG.info(
        "launching {} on {}{}",
        runner,
        record.machineType(),
        record.gpuIds().isEmpty() ? "" : ", GPUs " + record.gpuIds());
    supervisor.launch(
        new Launch(
            record, order, grant.get().machine(), requirements.mounts(app, order.getSpec())));
    drainIfCordoned(record, now);
  }

  private Optional<String> obstacle(String app, RunnerSpec spec) {
    return uncounted.isEmpty()
        ? requirements.unmet(app, spec)
        : Optional.of(
            "%s waits for %s to drain, which was started under another machines file"
                .formatted(name, uncounted.first()));
  }

  private void stop(String app, StopRunner order, long now) {
    String runner = order.getRunner();
    String addressee = order.getProvisioner();
    if (addressee == null) {
      allocator.withdraw(runner);
      return;
    }
    boolean mine = addressee.equals(id);
    StopReason reason = order.getReason();
    boolean wasCounted =
        reason != StopReason.PLACED_ELSEWHERE && reason != StopReason.UNKNOWN_RUNNER;
    if (wasCounted && stopsSeen.add(runner, true)) {
      allocator.sawStop(app, now);
      if (!mine && reason == StopReason.RECLAIMED) {
        allocator.sawReclaimElsewhere(now);
      }
    }
    if (mine && supervisor.has(runner)) {
      allocator.leaving(runner);
      supervisor.stop(runner, order.getGracePeriodMillis(), now);
    } else if (mine) {
      allocator.withdraw(runner);
      RunnerGone earlier = gone.get(runner);
      events.accept(
          app, earlier != null ? earlier : new RunnerGone(runner, id, null, null, List.of()));
    }
  }

  private void cordon(CordonHost order, long time, long now) {
    LOG.info("{} is {} to runners", name, order.getCordoned() ? "closed" : "open");
    cordon.apply(order, time);
    if (cordon.cause(now) != null) {
      allocator.withdrawAll();
      supervisor.records().forEach(runner -> drainIfCordoned(runner, now));
    }
  }

  private void drainIfCordoned(RunnerRecord runner, long now) {
    DrainCause cause = cordon.cause(now);
    if (cause != null) {
      drain(runner, cause, cordon.withinMillis(now));
    }
  }

  private void drain(RunnerRecord runner, DrainCause cause, @Nullable Long withinMillis) {
    allocator.leaving(runner.runner());
    events.accept(runner.app(), new DrainRequested(runner.runner(), cause, withinMillis));
  }

  private void report(String app, RunnerGone event) {
    gone.add(event.getRunner(), event);
    events.accept(app, event);
  }

  private static boolean wellNamed(String app, String runner) {
    boolean valid = NAME.matcher(app).matches() && NAME.matcher(runner).matches();
    if (!valid) {
      LOG.warn("ignored a command whose app or runner has no valid name");
    }
    return valid;
  }
}
