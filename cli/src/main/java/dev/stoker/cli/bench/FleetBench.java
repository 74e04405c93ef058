package dev.stoker.cli.bench;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stoker.avro.AppView;
import dev.stoker.cli.common.Columns;
import dev.stoker.kafka.AppViews;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.function.LongConsumer;
import picocli.CommandLine.Command;

/** {@code stoker bench fleet}. */
@Command(
    name = "fleet",
    description = {
      "One controller with 10,000 apps, of which 500 have 10 heartbeating stand-in runners each.",
      "A few requests show whether it keeps up. The broker and the load share its 1 GiB heap."
    })
final class FleetBench extends LiveBench {
  private static final int APPS = 10_000;
  private static final int ACTIVE_APPS = 500;
  private static final int RUNNERS_PER_APP = 10;
  private static final int RUNNERS = ACTIVE_APPS * RUNNERS_PER_APP;
  private static final int PROBES_PER_SECOND = 20;
  private static final String ACTIVE = "active-";
  private static final String IDLE = "idle-";

  record Figures(
      int apps,
      int runners,
      long eventsPerSecond,
      @JsonProperty("round_trip_p50_ms") double roundTripP50,
      @JsonProperty("round_trip_p99_ms") double roundTripP99,
      double controllerCores,
      long liveHeapMib,
      long maxHeapMib,
      long recordsOfAppsAtZero,
      Map<String, Census.Flow> topics)
      implements Report {
    @Override
    public Columns table() {
      Columns table =
          new Columns()
              .row("Apps", apps)
              .row("Runners", runners)
              .row("Events applied a second", eventsPerSecond)
              .row("Round trip p50, ms", roundTripP50)
              .row("Round trip p99, ms", roundTripP99)
              .row("Controller's CPU, cores", controllerCores)
              .row("Live heap, MiB", liveHeapMib + " of " + maxHeapMib)
              .row("Records of the apps at zero", recordsOfAppsAtZero);
      topics.forEach(
          (topic, flow) ->
              table.row(topic, flow.recordsPerSecond() + "/s of " + flow.bytesPerRecord() + " B"));
      return table;
    }
  }

  @Override
  Report measure(Rig rig) {
    StandIns standIns = StandIns.start(rig);
    standIns.serveAll();
    var caller = new Caller(rig);
    step("deploying");
    for (int i = ACTIVE_APPS; i < APPS; i++) {
      rig.deploy(IDLE + i, 0, 1);
    }
    Rig.await("the deploys", () -> rig.eventsApplied() >= APPS - ACTIVE_APPS);
    for (int i = 0; i < ACTIVE_APPS; i++) {
      rig.deploy(ACTIVE + i, RUNNERS_PER_APP, 1);
    }
    standIns.awaitRunners(RUNNERS);
    LongConsumer probe =
        due -> caller.submit(ACTIVE + caller.submitted() % ACTIVE_APPS, Caller.BODY, due);

    step("warming up");
    OpenLoop.run(PROBES_PER_SECOND, seconds(5, 30), probe);
    caller.roundTrips.reset();

    step("measuring");
    // Longer than a lease even when quick, so that a controller which falls behind loses runners.
    Duration span = seconds(16, 30);
    try (var census = new Census(rig.cluster())) {
      long eventsBefore = rig.eventsApplied();
      long cpuBefore = rig.controllerCpuNanos();
      long begin = System.nanoTime();
      OpenLoop.run(PROBES_PER_SECOND, span, probe);
      caller.verify();
      double nanos = (double) (System.nanoTime() - begin);
      long events = rig.eventsApplied() - eventsBefore;
      long cpuNanos = rig.controllerCpuNanos() - cpuBefore;
      Census.Tally written = census.end(IDLE);
      standIns.verify();
      checkViews(rig);
      MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
      memory.gc();
      return new Figures(
          APPS,
          RUNNERS,
          Math.round(events * 1e9 / nanos),
          caller.roundTrips.millisAt(50),
          caller.roundTrips.millisAt(99),
          Rounding.of(cpuNanos / nanos),
          memory.getHeapMemoryUsage().getUsed() >> 20,
          memory.getHeapMemoryUsage().getMax() >> 20,
          written.matching(),
          written.topics());
    }
  }

  private static void checkViews(Rig rig) {
    Collection<AppView> views = AppViews.read(rig.cluster()).values();
    int ready = views.stream().mapToInt(view -> view.getLoad().getReady()).sum();
    if (views.size() != APPS || ready != RUNNERS) {
      throw Rig.broken("it ended with " + views.size() + " apps and " + ready + " ready runners");
    }
  }
}
