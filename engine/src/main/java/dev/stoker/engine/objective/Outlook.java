package dev.stoker.engine.objective;

/**
 * What is expected one cold start from now, and so what each runner is worth. The crowd is the
 * number of requests that a newcomer finds ahead of it in the smallest pool that starts it in time.
 *
 * @param rate arrivals per second
 * @param crowd the crowd's mean
 * @param scatter with {@code swing}, its variance: scatter x mean + swing x mean squared
 */
record Outlook(double rate, double crowd, double scatter, double swing, Timing timing, int slots) {
  // A logistic curve of this slope is close to the normal one. The cubic term is a fifth of what
  // would make it so in the tail too: real traffic surges more often than a normal curve allows.
  private static final double TAIL_SLOPE = 1.6;
  private static final double TAIL_CUBIC = 0.014;

  private static final int MOST_RUNNERS = 1 << 20;

  /** The share of requests that would start late with this many runners. */
  double lateShare(int runners) {
    if (runners <= 0) {
      return 1;
    }
    // The signed root of the negative binomial deviance is nearly normal, even for means far
    // below 1, and takes two logarithms for a pool of any size. The third corrects for continuity.
    double room = ((double) runners * slots * timing.requestsPerSlot() - 1.0 / 3) / scatter;
    double mean = crowd / scatter;
    double shape = 1 / swing;
    double deviance =
        2 * room * StrictMath.log(room / mean)
            - 2 * (room + shape) * StrictMath.log1p((room - mean) / (mean + shape));
    double z = Math.signum(room - mean) * Math.sqrt(Math.max(0, deviance));
    return 1 / (1 + StrictMath.exp(z * (TAIL_SLOPE + TAIL_CUBIC * Math.min(z * z, 25))));
  }

  /** The runners that a typical request needs; beyond them each is worth less than the last. */
  int typicalRunners() {
    return (int)
        Doubles.clamp(Math.ceil(crowd / timing.requestsPerSlot() / slots), 1, MOST_RUNNERS);
  }

  /** The most runners that each pay their way, if a late request costs so many runner-seconds. */
  int runnersWorth(double price) {
    int worth = typicalRunners();
    if (!pays(worth, price)) {
      // The work itself has to be paid for, late or not.
      return (int) (rate * timing.duration() / slots);
    }
    int stride = 1;
    while (stride < MOST_RUNNERS && pays(worth + stride, price)) {
      worth += stride;
      stride *= 2;
    }
    for (stride /= 2; stride > 0; stride /= 2) {
      if (pays(worth + stride, price)) {
        worth += stride;
      }
    }
    return worth;
  }

  /** Whether the late requests that the nth runner saves are worth the time it stands idle. */
  private boolean pays(int nth, double price) {
    double lateWith = lateShare(nth);
    double savedPerSecond = rate * (lateShare(nth - 1) - lateWith);
    return savedPerSecond * price >= Math.max(0.1, 1 - lateWith);
  }
}
