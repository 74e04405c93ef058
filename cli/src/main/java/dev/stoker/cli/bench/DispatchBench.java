package dev.stoker.cli.bench;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stoker.cli.common.Columns;
import java.time.Duration;
import java.util.function.LongConsumer;
import picocli.CommandLine.Command;

/** {@code stoker bench dispatch}. */
@Command(
    name = "dispatch",
    description = {
      "Time from a request's append until a worker has it, beside a bare Kafka relay.",
      "The two take turns on one broker, at 200 a second."
    })
final class DispatchBench extends LiveBench {
  private static final String APP = "dispatch";
  private static final int PER_SECOND = 200;
  private static final int WARM_UP_PER_SECOND = 2_000;

  /** Enough that no request waits for one. */
  private static final int SLOTS = 1_000;

  /** Longer than the commit interval, so that each of Stoker's turns meets its share of commits. */
  private static final Duration TURN = Duration.ofSeconds(2);

  record Figures(
      int perSecond,
      long samples,
      @JsonProperty("stoker_p50_ms") double stokerP50,
      @JsonProperty("stoker_p99_ms") double stokerP99,
      @JsonProperty("relay_p50_ms") double relayP50,
      @JsonProperty("relay_p99_ms") double relayP99)
      implements Report {
    @Override
    public Columns table() {
      return new Columns()
          .row("", "p50 ms", "p99 ms")
          .row("Stoker", stokerP50, stokerP99)
          .row("Bare relay", relayP50, relayP99)
          .row("Ratio", Rounding.of(stokerP50 / relayP50), Rounding.of(stokerP99 / relayP99));
    }
  }

  @Override
  Report measure(Rig rig) {
    var dispatches = new Stopwatch();
    StandIns standIns = StandIns.start(rig);
    standIns.serve(APP + "-1", attempt -> dispatches.stop(attempt.getRequestId()));
    Relay relay = rig.add(new Relay(rig.cluster()));
    var caller = new Caller(rig);
    rig.deploy(APP, 1, SLOTS);
    standIns.awaitRunners(1);
    LongConsumer stoker =
        due -> {
          dispatches.start(caller.nextId(), due);
          caller.submit(APP, Caller.BODY, due);
        };

    step("warming up");
    OpenLoop.run(WARM_UP_PER_SECOND, seconds(8, 40), stoker.andThen(relay::send));
    // The compiler works off its queue while the load is light.
    OpenLoop.run(PER_SECOND, seconds(2, 10), stoker.andThen(relay::send));
    dispatches.reset();
    relay.hops.reset();

    step("measuring");
    for (long turns = seconds(6, 20).dividedBy(TURN); turns > 0; turns--) {
      OpenLoop.run(PER_SECOND, TURN, stoker);
      caller.verify();
      OpenLoop.run(PER_SECOND, TURN, relay::send);
      relay.hops.awaitAll();
    }
    standIns.verify();
    return new Figures(
        PER_SECOND,
        dispatches.count(),
        dispatches.millisAt(50),
        dispatches.millisAt(99),
        relay.hops.millisAt(50),
        relay.hops.millisAt(99));
  }
}
