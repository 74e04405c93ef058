package dev.stoker.engine.objective;

import dev.stoker.engine.state.BlendState;
import java.util.List;

/**
 * A weighted sum of estimates, whose weights are learnt from what then happens. Each observation is
 * shared out among the estimates by their part in the sum, and an estimate's weight is its share
 * over what it predicted (expectation maximisation for a Poisson mean). Weights stay positive, and
 * there is no step size to tune.
 */
final class Blend {
  private final double[] prior;
  private final double priorStrength;
  private final double[] credit;
  private final double[] exposure;
  private final double[] weights;

  /** The prior weights count for as much as {@code priorStrength} of exposure. */
  Blend(BlendState saved, double priorStrength, double... prior) {
    this.prior = prior.clone();
    this.priorStrength = priorStrength;
    credit = Doubles.array(saved.getCredit(), prior.length);
    exposure = Doubles.array(saved.getExposure(), prior.length);
    weights = new double[prior.length];
    reweigh();
  }

  static BlendState blank() {
    return new BlendState(List.of(), List.of());
  }

  /** The sum, which is never quite zero. */
  double of(double[] estimates) {
    double sum = 1e-12;
    for (int i = 0; i < weights.length; i++) {
      sum += weights[i] * estimates[i];
    }
    return sum;
  }

  double weight(int estimate) {
    return weights[estimate];
  }

  /**
   * Learns that {@code observed} came where {@code span} times the sum was expected. Earlier
   * evidence is multiplied by {@code kept}.
   */
  void learn(double[] estimates, double observed, double span, double kept) {
    double surprise = observed / of(estimates);
    for (int i = 0; i < weights.length; i++) {
      credit[i] = credit[i] * kept + surprise * weights[i] * estimates[i];
      exposure[i] = exposure[i] * kept + span * estimates[i];
    }
    reweigh();
  }

  BlendState save() {
    return new BlendState(Doubles.list(credit), Doubles.list(exposure));
  }

  private void reweigh() {
    for (int i = 0; i < weights.length; i++) {
      weights[i] = (credit[i] + priorStrength * prior[i]) / (exposure[i] + priorStrength);
    }
  }
}
