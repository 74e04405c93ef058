package dev.stoker.cli.bench;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stoker.cli.common.Columns;
import java.util.function.LongConsumer;
import picocli.CommandLine.Command;

/** {@code stoker bench throughput}. Its load is mirrored in {@code bench/bullmq}. */
@Command(
    name = "throughput",
    description = {
      "Requests of one app completed a second, by workers that do nothing.",
      "Also the time from submission to result, at 200 a second."
    })
final class ThroughputBench extends LiveBench {
  private static final String APP = "throughput";
  private static final int RUNNERS = 2;
  private static final int SLOTS = 500;
  private static final int OPEN_REQUESTS = 2_000;
  private static final int LIGHT_PER_SECOND = 200;

  record Figures(
      long requests,
      long completedPerSecond,
      double controllerCpuMicrosPerRequest,
      @JsonProperty("round_trip_p50_ms") double roundTripP50,
      @JsonProperty("round_trip_p99_ms") double roundTripP99)
      implements Report {
    @Override
    public Columns table() {
      return new Columns()
          .row("Completed a second", completedPerSecond)
          .row("Controller's CPU a request, microseconds", controllerCpuMicrosPerRequest)
          .row("Round trip p50, ms", roundTripP50)
          .row("Round trip p99, ms", roundTripP99);
    }
  }

  @Override
  Report measure(Rig rig) {
    StandIns standIns = StandIns.start(rig);
    for (int runner = 1; runner <= RUNNERS; runner++) {
      standIns.serve(APP + "-" + runner, attempt -> {});
    }
    var caller = new Caller(rig);
    rig.deploy(APP, RUNNERS, SLOTS);
    standIns.awaitRunners(RUNNERS);
    LongConsumer submit = due -> caller.submit(APP, Caller.BODY, due);

    step("warming up");
    caller.saturate(APP, Caller.BODY, OPEN_REQUESTS, seconds(8, 20));
    // Small batches run other code. With CPU to spare, the compiler also catches up.
    OpenLoop.run(5 * LIGHT_PER_SECOND, seconds(4, 20), submit);
    caller.roundTrips.reset();

    step("measuring");
    long before = caller.submitted();
    long cpuBefore = rig.controllerCpuNanos();
    double rate = caller.saturate(APP, Caller.BODY, OPEN_REQUESTS, seconds(5, 15));
    long requests = caller.submitted() - before;
    double cpuMicros = (rig.controllerCpuNanos() - cpuBefore) / 1e3 / requests;

    OpenLoop.run(LIGHT_PER_SECOND, seconds(2, 3), submit);
    caller.roundTrips.reset();
    OpenLoop.run(LIGHT_PER_SECOND, seconds(3, 10), submit);
    caller.verify();
    standIns.verify();
    return new Figures(
        requests,
        Math.round(rate),
        Rounding.of(cpuMicros),
        caller.roundTrips.millisAt(50),
        caller.roundTrips.millisAt(99));
  }
}
