package dev.stoker.engine.world;

import java.util.Random;

/** The way between the log and the runners' side, which can lose, repeat and delay. */
public final class Network {
  public double loss;
  public double repeats;
  public double delays;
  public int longestDelayMillis = 1;

  private final Timeline timeline;
  private final Random random;

  Network(Timeline timeline, Random random) {
    this.timeline = timeline;
    this.random = random;
  }

  public void heal() {
    loss = 0;
    repeats = 0;
    delays = 0;
  }

  void carry(Runnable arrival) {
    if (random.nextDouble() >= loss) {
      timeline.after(delay(), arrival);
    }
    if (random.nextDouble() < repeats) {
      timeline.after(delay(), arrival);
    }
  }

  private long delay() {
    return random.nextDouble() < delays ? random.nextInt(longestDelayMillis) : 0;
  }
}
