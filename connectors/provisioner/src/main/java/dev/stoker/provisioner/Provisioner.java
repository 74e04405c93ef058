package dev.stoker.provisioner;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.stoker.avro.CapacityLacking;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.Command;
import dev.stoker.avro.CordonHost;
import dev.stoker.avro.Event;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.Follower;
import dev.stoker.kafka.Tail;
import dev.stoker.kafka.TopicSetup;
import dev.stoker.kafka.support.Parts;
import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Digest;
import dev.stoker.provisioner.backend.Secrets;
import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.Topic;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import org.apache.kafka.clients.admin.Admin;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running provisioner: it gives a {@link Host} its thread, its clock, Kafka and a backend. */
public final class Provisioner implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Provisioner.class);
  private static final long TICK_MILLIS = 100;
  private static final int BACKEND_THREADS = 8;

  /** Someone who has pressed Ctrl-C is not kept waiting for an hour's grace. */
  private static final long CLOSING_GRACE_MILLIS = 5_000;

  private static final long CLOSING_LIMIT_MILLIS = 20_000;

  private final ProvisionerSettings settings;
  private final Parts parts;
  private final EventLog log;
  private final BackendInUse backendInUse;
  private final Cordon cordon;
  private final Host host;
  private final BlockingQueue<Runnable> inbox = new LinkedBlockingQueue<>();
  private final Thread thread = new Thread(this::run, "provisioner");
  private final CompletableFuture<ProvisionerException> failure;
  private volatile int runners;
  private volatile long closeBy = Long.MAX_VALUE;

  private Provisioner(Cluster cluster, ProvisionerSettings settings, Parts parts)
      throws IOException {
    this.settings = settings;
    this.parts = parts;
    StateDirectory state = parts.add(StateDirectory.lock(settings.stateDirectory()));
    TopicSetup.await(cluster);
    String installation = Digest.of(clusterId(cluster), cluster.prefix());
    Path files = state.scope(installation);
    StateDirectory.Identity identity = StateDirectory.identity(files, settings.id());
    String id = identity.id();
    if (!id.equals(settings.id()) && !settings.embedded()) {
      throw new ProvisionerException(
          "%s belongs to the provisioner %s, not %s; use that --id, or another --state"
              .formatted(settings.stateDirectory(), id, settings.id()));
    }
    backendInUse =
        new BackendInUse(files.resolve("backend"), settings.inventory().backend(), settings.host());
    Presence presence = Presence.claim(cluster, id, settings.host(), identity.token());
    parts.add(presence::release);
    failure = presence.lost();
    log = parts.add(EventLog.open(cluster, "provisioner"));
    var secrets = new Secrets(settings.secretsDirectory(), System.getenv());
    String owner = Digest.of(installation, id);
    Backend backend = parts.add(Backends.open(cluster, settings, secrets, files, owner));
    ExecutorService background = Executors.newFixedThreadPool(BACKEND_THREADS, Provisioner::daemon);
    parts.add(
        () -> {
          background.shutdown();
          background.awaitTermination(5, SECONDS);
        });
    cordon = new Cordon(files.resolve("cordon"));
    host =
        new Host(
            new Host.Names(id, settings.host()),
            settings.inventory(),
            backend,
            secrets,
            cordon,
            new Host.Threads(background, inbox::add),
            this::send);
    Follower commands =
        Tail.of(cluster, Topic.COMMANDS)
            .fromEnd()
            .open()
            .follow(entry -> inbox.add(() -> handle(entry)));
    parts.add(commands);
    catchUpOnCordons(cluster);
    host.adopt(backend.list(), System.currentTimeMillis());
  }

  /**
   * Returns once it has adopted its runners and is reading commands.
   *
   * @throws ProvisionerException if its id or state directory is taken, or its backend is unusable
   */
  public static Provisioner start(
      Cluster cluster, ProvisionerSettings settings, MeterRegistry meters) {
    AvroCodec.trustGeneratedClasses();
    var parts = new Parts("the provisioner");
    try {
      var provisioner = new Provisioner(cluster, settings, parts);
      Gauge.builder("stoker.provisioner.runners", () -> provisioner.runners)
          .description("Runners of which anything is left on this provisioner")
          .register(meters);
      provisioner.thread.start();
      return provisioner;
    } catch (IOException e) {
      parts.close();
      throw new ProvisionerException("the provisioner cannot start: " + e.getMessage(), e);
    } catch (RuntimeException e) {
      parts.close();
      throw e;
    }
  }

  /** Completes if the provisioner cannot go on. */
  public CompletableFuture<ProvisionerException> failure() {
    return failure;
  }

  /** Leaves the runners for a successor to adopt, unless it is embedded: then they are stopped. */
  @Override
  public synchronized void close() {
    inbox.add(
        () -> {
          long now = System.currentTimeMillis();
          if (settings.embedded()) {
            host.stopAll(CLOSING_GRACE_MILLIS, now);
          }
          closeBy = now + (settings.embedded() ? CLOSING_LIMIT_MILLIS : 0);
        });
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    parts.close();
  }

  private void run() {
    while (closeBy == Long.MAX_VALUE || (runners > 0 && System.currentTimeMillis() < closeBy)) {
      List<Runnable> tasks = new ArrayList<>();
      try {
        Runnable first = inbox.poll(TICK_MILLIS, MILLISECONDS);
        if (first != null) {
          tasks.add(first);
          inbox.drainTo(tasks);
        }
      } catch (InterruptedException e) {
        return;
      }
      // Before the step that launches runners, so that no crash leaves one unrecorded.
      tasks.add(() -> backendInUse.set(host.runners() > 0));
      tasks.add(() -> host.advance(System.currentTimeMillis()));
      for (Runnable task : tasks) {
        try {
          task.run();
        } catch (RuntimeException e) {
          LOG.error("a step failed; the provisioner goes on", e);
        }
      }
      runners = host.runners();
    }
    backendInUse.set(runners > 0);
    if (settings.embedded() && runners > 0) {
      LOG.warn("{} runners would not end; the next start will remove them", runners);
    }
  }

  private void handle(Tail.Entry<Command> entry) {
    if (!failure.isDone()) {
      host.handle(entry.value(), System.currentTimeMillis());
      if (entry.value().getBody() instanceof CordonHost) {
        cordon.readUpTo(entry.offset() + 1);
      }
    }
  }

  /** The engine repeats its commands, but an operator does not: theirs are read from before. */
  private void catchUpOnCordons(Cluster cluster) {
    try (Tail<Command> missed =
        Tail.of(cluster, Topic.COMMANDS).key("").fromOffset(cordon.nextOffset()).open()) {
      missed.readToEnd(this::handle);
    }
  }

  /** Offers are made again when the engine repeats itself; nothing repeats the other events. */
  private void send(String app, Object body) {
    boolean repeated = body instanceof CapacityOffered || body instanceof CapacityLacking;
    var unused =
        log.append(new Event(app, body))
            .whenComplete(
                (position, error) -> {
                  if (error != null && !repeated && closeBy == Long.MAX_VALUE) {
                    LOG.warn("cannot report on {}: {}", app, Supervisor.describe(error));
                    CompletableFuture.delayedExecutor(5, SECONDS, inbox::add)
                        .execute(() -> send(app, body));
                  }
                });
  }

  private static String clusterId(Cluster cluster) {
    try (Admin admin = cluster.admin()) {
      return Roster.await(cluster, admin.describeCluster().clusterId());
    }
  }

  private static Thread daemon(Runnable task) {
    var thread = new Thread(task, "provisioner-backend");
    thread.setDaemon(true);
    return thread;
  }
}
