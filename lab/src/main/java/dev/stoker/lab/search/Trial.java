package dev.stoker.lab.search;

import dev.stoker.lab.sim.SimulationResult;
import dev.stoker.lab.sim.SimulationResult.Step;
import java.util.List;

/** A candidate and how it did. */
public record Trial(Candidate candidate, SimulationResult result) {
  /** Keeps 5 late requests of 100 from counting as more than 5%. */
  private static final double ROUNDING = 1e-9;

  public static Trial run(Workload workload, Candidate candidate) {
    return new Trial(candidate, workload.simulation(candidate).run());
  }

  /** The share of requests that may be late if this percentage is to be on time. */
  public static double allowedShare(double percentile) {
    return (100 - percentile) / 100;
  }

  public boolean meets(double allowedShare) {
    return !result.abandoned() && result.lateFraction() <= allowedShare + ROUNDING;
  }

  public double runnerSeconds() {
    return result.runnerSeconds();
  }

  /** What had been spent by this time. */
  public double runnerSecondsBy(long millis) {
    List<Step> steps = result.timeline();
    long end = Math.min(millis, result.endMillis());
    double spent = 0;
    for (int i = 0; i < steps.size() && steps.get(i).millis() < end; i++) {
      long until = i + 1 < steps.size() ? Math.min(steps.get(i + 1).millis(), end) : end;
      spent += steps.get(i).runners() * (until - steps.get(i).millis()) / 1000.0;
    }
    return spent;
  }
}
