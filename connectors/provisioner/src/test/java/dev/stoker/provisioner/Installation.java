package dev.stoker.provisioner;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.*;
import dev.stoker.engine.Engine;
import dev.stoker.engine.Outputs;
import dev.stoker.engine.PayloadStore;
import dev.stoker.provisioner.backend.RunnerRecord;
import java.nio.file.Path;
import java.time.Duration;
import java.util.*;

/** The real engine and real hosts on a virtual clock, with runners that are ready at once. */
final class Installation implements Outputs {
  final List<TestHost> hosts = new ArrayList<>();
  final List<String> reclaimed = new ArrayList<>();

  /** The longest that each app has wanted a runner and had none. */
  final Map<String, Long> longestStarvedMillis = new TreeMap<>();

  long now = 1_800_000_000_000L;

  private final Path directory;
  private final Map<String, Engine> engines = new TreeMap<>();
  private final Map<String, Integer> wanted = new TreeMap<>();
  private final Map<String, Long> servedAt = new HashMap<>();
  private final Map<String, String> launchedOn = new HashMap<>();
  private final Deque<Event> log = new ArrayDeque<>();
  private long offset;

  Installation(Path directory) {
    this.directory = directory;
  }

  TestHost host(String machines) {
    var host = new TestHost("host" + hosts.size(), machines, directory, this::append);
    hosts.add(host);
    return host;
  }

  /** Deploys an app that always wants this many runners. */
  void want(String app, int runners, RunnerSpec.Builder spec) {
    Scaling scaling =
        Scaling.newBuilder()
            .setMinRunners(runners)
            .setMaxRunners(runners)
            .setKeepAliveMillis(0)
            .build();
    wanted.put(app, runners);
    servedAt.putIfAbsent(app, now);
    append(
        app,
        new Deployed("c" + offset, new AppConfig(Profile.FAL, spec.build(), scaling), true, false));
  }

  void append(String app, Object body) {
    if (body instanceof DrainRequested drain && drain.getCause() == DrainCause.RECLAIMED) {
      reclaimed.add(drain.getRunner());
    }
    log.add(new Event(app, body));
  }

  void pass(Duration time) {
    for (long end = now + time.toMillis(); now < end; now += 1_000) {
      engines.forEach(
          (app, engine) -> {
            if (engine.nextDeadline() <= now) {
              append(app, new Tick());
            }
          });
      do {
        for (Event event; (event = log.poll()) != null; ) {
          engines
              .computeIfAbsent(event.getApp(), app -> new Engine(app, PayloadStore.inMemory()))
              .apply(event, now, offset++, this);
        }
        hosts.forEach(this::advance);
      } while (!log.isEmpty());
      wanted.forEach(
          (app, count) -> {
            if (count == 0 || runners(app) > 0) {
              servedAt.put(app, now);
            }
            longestStarvedMillis.merge(app, now - servedAt.get(app), Math::max);
          });
    }
  }

  long runners(String app) {
    return hosts.stream()
        .flatMap(host -> host.backend.list().stream())
        .filter(r -> r.app().equals(app))
        .count();
  }

  private void advance(TestHost host) {
    host.host.advance(now);
    Set<String> gpus = new HashSet<>();
    for (RunnerRecord runner : host.backend.list()) {
      if (!runner.gpuIds().stream().allMatch(gpus::add)) {
        throw new AssertionError("a GPU is given twice: " + host.backend.list());
      }
    }
    host.backend.launches.forEach(
        launch -> {
          RunnerRecord runner = launch.record();
          assertThat(launchedOn.put(runner.runner(), host.name))
              .as("an earlier launch of %s", runner)
              .isNull();
          append(
              runner.app(),
              new Heartbeat(runner.runner(), 1L, WorkerPhase.READY, List.of(), 0L, 0L, false));
        });
    host.backend.launches.clear();
  }

  @Override
  public void command(Command command) {
    hosts.forEach(host -> host.host.handle(command, now));
  }

  @Override
  public void decision(Decision decision) {}

  @Override
  public void assignment(Assignment assignment) {}

  @Override
  public void result(Result result) {}
}
