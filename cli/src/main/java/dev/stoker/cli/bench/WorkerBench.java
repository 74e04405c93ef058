package dev.stoker.cli.bench;

import dev.stoker.avro.Deleted;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.cli.common.Columns;
import dev.stoker.cli.demo.ExampleServer;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import dev.stoker.worker.WorkerJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

/** {@code stoker bench worker}. */
@Command(
    name = "worker",
    description = {
      "Time from a start command until a real runner is ready, and its worker's memory.",
      "The server is the demo's, whose own start is included. Needs Linux."
    })
final class WorkerBench extends LiveBench {
  private static final int SLOTS = 4;

  record Figures(int starts, long medianReadyMs, long slowestReadyMs, double residentMib)
      implements Report {
    @Override
    public Columns table() {
      return new Columns()
          .row("Start command until ready, median of " + starts + ", ms", medianReadyMs)
          .row("The slowest, ms", slowestReadyMs)
          .row("Worker's peak resident memory under load, MiB", residentMib);
    }
  }

  /** By app, in the log's time. */
  private final Map<String, Long> commandedAt = new ConcurrentHashMap<>();

  private final Map<String, Long> readyAt = new ConcurrentHashMap<>();

  @Override
  Report measure(Rig rig) {
    rig.provision();
    rig.add(
        Tail.of(rig.cluster(), Topic.COMMANDS)
            .open()
            .follow(e -> noteStart(e.value().getApp(), e.value().getBody())));
    rig.add(Tail.of(rig.cluster(), Topic.EVENTS).open().follow(this::noteReady));
    var caller = new Caller(rig);

    step("warming up");
    // The first start after a build also makes the workers' class archive.
    for (int i = 0; i < (quick ? 1 : 3); i++) {
      start(rig, "warm-up-" + i);
      stop(rig, "warm-up-" + i);
    }

    step("measuring");
    long[] millis = new long[quick ? 3 : 9];
    for (int i = 0; i < millis.length; i++) {
      millis[i] = start(rig, "start-" + i);
      stop(rig, "start-" + i);
    }
    Arrays.sort(millis);
    start(rig, "loaded");
    caller.saturate("loaded", ExampleServer.request(0, 0, 0), 2 * SLOTS, seconds(2, 8));
    ProcessHandle worker = workers().findAny().orElseThrow(() -> Rig.broken("it found no worker"));
    return new Figures(
        millis.length, millis[millis.length / 2], millis[millis.length - 1], peakMib(worker));
  }

  private long start(Rig rig, String app) {
    rig.deploy(app, 1, SLOTS);
    Rig.await(
        "a runner to be ready", () -> commandedAt.containsKey(app) && readyAt.containsKey(app));
    return readyAt.getOrDefault(app, 0L) - commandedAt.getOrDefault(app, 0L);
  }

  private static void stop(Rig rig, String app) {
    rig.append(app, new Deleted("bench-end"));
    Rig.await("a runner to stop", () -> children().findAny().isEmpty());
  }

  private void noteStart(String app, Object command) {
    if (command instanceof StartRunner start) {
      commandedAt.putIfAbsent(app, start.getWantedAt());
    }
  }

  private void noteReady(Tail.Entry<Event> entry) {
    if (entry.value().getBody() instanceof Heartbeat beat && beat.getPhase() == WorkerPhase.READY) {
      readyAt.putIfAbsent(entry.value().getApp(), entry.timestamp());
    }
  }

  /** One that has ended but is not yet reaped has no command. */
  private static Stream<ProcessHandle> children() {
    return ProcessHandle.current().descendants().filter(p -> p.info().command().isPresent());
  }

  private static Stream<ProcessHandle> workers() {
    return children()
        .filter(p -> p.info().command().orElse("").endsWith("/java"))
        .filter(p -> p.info().commandLine().orElse("").endsWith(WorkerJvm.MAIN_CLASS));
  }

  private static double peakMib(ProcessHandle process) {
    Path status = Path.of("/proc", String.valueOf(process.pid()), "status");
    try (Stream<String> lines = Files.lines(status)) {
      String peak = lines.filter(line -> line.startsWith("VmHWM:")).findAny().orElseThrow();
      return Rounding.of(Long.parseLong(peak.replaceAll("\\D", "")) / 1_024.0);
    } catch (IOException | NoSuchElementException e) {
      throw Rig.broken("it cannot read the worker's memory from " + status);
    }
  }
}
