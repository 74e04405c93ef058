package dev.stoker.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.engine.world.FaultyRun;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Run more seeds with {@code -Dseeds=100000}, or one with {@code -DfirstSeed=N -Dseeds=1
 * -Dtrace=true}.
 */
class FaultSimulationTest {
  private static final int MOST_FAILURES_SHOWN = 5;

  @ParameterizedTest
  @ValueSource(longs = {2119, 6083, 60965, 99298})
  void rareSeedsThatFoundFaultsStillHold(long seed) {
    assertThat(new FaultyRun(seed).run()).isPositive();
  }

  @Test
  void thePromiseHoldsUnderRandomFaults() {
    long first = Long.getLong("firstSeed", 1);
    long seeds = Long.getLong("seeds", 500);
    List<String> failures = new ArrayList<>();
    long events = 0;
    for (long seed = first; seed < first + seeds && failures.size() < MOST_FAILURES_SHOWN; seed++) {
      try {
        events += new FaultyRun(seed).run();
      } catch (AssertionError | RuntimeException e) {
        String where = e instanceof AssertionError ? "" : " at " + e.getStackTrace()[0];
        failures.add("-DfirstSeed=" + seed + " -Dseeds=1: " + e + where + "\n");
      }
    }
    assertThat(failures).isEmpty();
    System.out.println(seeds + " seeds from " + first + " held over " + events + " events");
  }
}
