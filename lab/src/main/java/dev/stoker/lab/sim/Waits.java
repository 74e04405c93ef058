package dev.stoker.lab.sim;

import java.util.Arrays;

/** The exact times from arrival to first start, of the requests that started after the warm-up. */
public final class Waits {
  private final long[] millis;
  private boolean sorted;

  /** Takes the array over. */
  public Waits(long[] millis) {
    this.millis = millis;
  }

  public int count() {
    return millis.length;
  }

  /** The wait that this percentage of requests did not exceed; 0 if there were none. */
  public synchronized long percentileMillis(double percent) {
    if (millis.length == 0) {
      return 0;
    }
    if (!sorted) {
      // Not before: a search runs thousands of simulations and looks at the waits of few.
      Arrays.sort(millis);
      sorted = true;
    }
    int rank = (int) Math.ceil(percent * millis.length / 100 - 1e-9);
    return millis[Math.min(Math.max(rank, 1), millis.length) - 1];
  }
}
