package dev.stoker.lab.tune;

import dev.stoker.lab.search.Trial;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Picks the trials that no other beats on both cost and lateness. */
final class Frontier {
  private Frontier() {}

  /**
   * Cheapest first, thinned to {@code most} where points lie closest; the ends and {@code kept}
   * stay.
   */
  static List<Trial> of(List<Trial> trials, List<Trial> kept, int most) {
    List<Trial> frontier = new ArrayList<>();
    trials.stream()
        .sorted(
            Comparator.comparingDouble(Trial::runnerSeconds).thenComparingDouble(Frontier::late))
        .forEachOrdered(
            trial -> {
              if (frontier.isEmpty() || late(trial) < late(frontier.get(frontier.size() - 1))) {
                frontier.add(trial);
              }
            });
    while (frontier.size() > most) {
      int crowded = -1;
      for (int i = 1; i < frontier.size() - 1; i++) {
        if (!kept.contains(frontier.get(i))
            && (crowded < 0 || gap(frontier, i) < gap(frontier, crowded))) {
          crowded = i;
        }
      }
      frontier.remove(crowded);
    }
    return frontier;
  }

  /** How far apart the neighbours of a point are, as a product of ratios. */
  private static double gap(List<Trial> frontier, int place) {
    Trial cheaper = frontier.get(place - 1);
    Trial dearer = frontier.get(place + 1);
    double lateness = (cheaper.result().late() + 1.0) / (dearer.result().late() + 1.0);
    return lateness * (dearer.runnerSeconds() + 1) / (cheaper.runnerSeconds() + 1);
  }

  private static double late(Trial trial) {
    return trial.result().lateFraction();
  }
}
