package dev.stoker.lab.sim;

import java.util.List;

/**
 * What a simulation came to.
 *
 * @param requests requests that arrived before the end
 * @param rejected requests refused at admission
 * @param runnerSeconds time from each launch until its runner was gone, or the run ended
 * @param utilization share of slot time in use; with unlimited slots, of runner time
 * @param measured requests after the warm-up that are known to be late or on time
 * @param late those of them that did not start in time, refused ones included
 * @param abandoned whether the run was given up, so that its figures are only a beginning
 * @param timeline the count of starting, ready and draining runners, at each change
 */
public record SimulationResult(
    int requests,
    int completed,
    int rejected,
    int failed,
    int cancelled,
    int starts,
    int peakRunners,
    double runnerSeconds,
    double utilization,
    int measured,
    int late,
    long lateAfterMillis,
    long endMillis,
    boolean abandoned,
    Waits waits,
    List<Step> timeline) {

  /** From this time there are so many runners. */
  public record Step(long millis, int runners) {}

  public double lateFraction() {
    return measured == 0 ? 0 : (double) late / measured;
  }

  /** Requests still queued or running at the end. */
  public int unfinished() {
    return requests - completed - rejected - failed - cancelled;
  }
}
