package dev.stoker.cli.bench;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.Profile;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.cli.broker.EmbeddedBroker;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Lifetime;
import dev.stoker.cli.common.WorkDirectory;
import dev.stoker.cli.demo.ExampleServer;
import dev.stoker.cli.provisioner.ProvisionerOptions;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.streams.Controller;
import dev.stoker.streams.ControllerSettings;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** A throwaway broker on loopback and one controller as shipped, both in this process. */
final class Rig implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final Duration POLL = Duration.ofMillis(20);

  private final Lifetime lifetime;
  private final WorkDirectory directory;
  private final Cluster cluster;
  private final MeterRegistry meters = new SimpleMeterRegistry();
  private final EventLog log;

  private Rig(Lifetime lifetime) {
    this.lifetime = lifetime;
    directory = lifetime.add(WorkDirectory.temporary());
    var broker = lifetime.add(EmbeddedBroker.start(directory.resolve("kafka"), 0, Map.of()));
    cluster = Cluster.at(broker.bootstrap());
    var settings =
        new ControllerSettings(
            TopicLayout.DEFAULT,
            directory.resolve("controller"),
            1,
            ControllerSettings.DEFAULT_SNAPSHOT_INTERVAL,
            /* alone= */ false);
    Controller controller = lifetime.add(Controller.start(cluster, settings, meters));
    log = lifetime.add(EventLog.open(cluster, "bench"));
    await("the controller to start", controller::ready);
  }

  static Rig start() {
    var lifetime = new Lifetime();
    try {
      return new Rig(lifetime);
    } catch (RuntimeException e) {
      lifetime.close();
      throw e;
    }
  }

  Cluster cluster() {
    return cluster;
  }

  /** Closes this part with the rig, and before what was added earlier. */
  <T extends AutoCloseable> T add(T part) {
    return lifetime.add(part);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Each benchmark waits for the events' effects.
  void append(String app, Object body) {
    log.append(new Event(app, body));
  }

  /** Deploys an app that keeps this many runners, each with the demo's server if it is real. */
  void deploy(String app, int runners, int slots) {
    Scaling scaling =
        Scaling.newBuilder()
            .setMinRunners(runners)
            .setMaxRunners(Math.max(1, runners))
            .setSlots(slots)
            .build();
    RunnerSpec spec = RunnerSpec.newBuilder().setCommand(ExampleServer.command()).build();
    append(app, new Deployed("bench", new AppConfig(Profile.FAL, spec, scaling), false, false));
  }

  /** Starts a provisioner that runs real workers as processes. */
  void provision() {
    add(new ProvisionerOptions().start(cluster, directory.path(), meters));
  }

  long eventsApplied() {
    return (long) meters.get("stoker.controller.events").counter().count();
  }

  /** CPU time so far of the threads that run the engines and send their outputs. */
  long controllerCpuNanos() {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    return Arrays.stream(threads.dumpAllThreads(false, false, 0))
        .filter(thread -> thread.getThreadName().contains(cluster.prefix() + "-controller"))
        .mapToLong(thread -> Math.max(0, threads.getThreadCpuTime(thread.getThreadId())))
        .sum();
  }

  static void await(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        throw broken("it waited " + PATIENCE.toSeconds() + " s for " + what);
      }
      LockSupport.parkNanos(POLL.toNanos());
    }
  }

  static CommandException broken(String why) {
    return new CommandException("the run gives no figure: " + why);
  }

  @Override
  public void close() {
    lifetime.close();
  }
}
