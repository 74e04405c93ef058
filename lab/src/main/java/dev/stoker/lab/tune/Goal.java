package dev.stoker.lab.tune;

import dev.stoker.lab.search.Trial;

/** That this percentage of requests start within this wait. */
public record Goal(long maxWaitMillis, double percentile) {
  public double allowedShare() {
    return Trial.allowedShare(percentile);
  }
}
