package dev.stoker.bench;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The cost of an event in a saturated app, small and large. It includes making the event. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3, time = 3)
@Measurement(iterations = 5, time = 4)
// Without the pre-touch, the first iterations time the faults of fresh pages.
@Fork(
    value = 1,
    jvmArgs = {
      "-XX:+UseG1GC",
      "-Xms4g",
      "-Xmx4g",
      "-XX:+AlwaysPreTouch",
      "-Dslf4j.internal.verbosity=ERROR"
    })
public class EngineBenchmark {
  @Param({"10/10", "10000/10", "10/1000000", "10000/1000000"})
  public String runnersAndQueued = "";

  private SaturatedApp app = new SaturatedApp(1, 1);

  @Setup
  public void fill() {
    int slash = runnersAndQueued.indexOf('/');
    app =
        new SaturatedApp(
            Integer.parseInt(runnersAndQueued.substring(0, slash)),
            Integer.parseInt(runnersAndQueued.substring(slash + 1)));
  }

  @Benchmark
  @OperationsPerInvocation(SaturatedApp.EVENTS_PER_TURN)
  public void event() {
    app.turn();
  }

  @TearDown(Level.Iteration)
  public void check() {
    app.checkStillSaturated();
  }
}
