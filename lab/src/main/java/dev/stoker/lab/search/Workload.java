package dev.stoker.lab.search;

import dev.stoker.engine.Engine;
import dev.stoker.engine.scaling.Policy;
import dev.stoker.lab.sim.LoadModel;
import dev.stoker.lab.sim.Simulation;
import dev.stoker.lab.trace.Trace;

/** Traffic, and the terms on which every candidate meets it. */
public record Workload(
    Trace trace, long coldStartMillis, long warmUpMillis, long maxWaitMillis, LoadModel load) {

  public Simulation simulation(Candidate candidate) {
    Simulation simulation =
        Simulation.of(candidate.config(), trace)
            .coldStartMillis(coldStartMillis)
            .warmUpMillis(warmUpMillis)
            .lateAfterMillis(maxWaitMillis)
            .load(load);
    Policy.Factory policy = candidate.policy();
    return policy == null
        ? simulation
        : simulation.engine((app, payloads) -> new Engine(app, payloads, policy));
  }

  /** The requests that count toward lateness. */
  public int measured() {
    return trace.size() - trace.countBefore(warmUpMillis);
  }
}
