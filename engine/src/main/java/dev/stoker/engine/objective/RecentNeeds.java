package dev.stoker.engine.objective;

import dev.stoker.engine.state.RecentNeedsState;
import java.util.Arrays;
import java.util.List;

/**
 * The slots that the requests of the last minutes needed. A busy app has enough of them to show
 * what pool meets the objective, with no model of its traffic, so this bounds the forecast from
 * both sides. For a sparse app it says nothing.
 */
final class RecentNeeds {
  private static final double MEMORY_SECONDS = 500;
  private static final int CLASSES_PER_E_FOLD = 16;
  private static final int CLASSES_BELOW_ONE_SLOT = 16;
  private static final int CLASSES = 256;

  /** A need that fewer requests had may be chance. */
  private static final double FEWEST_WITNESSES = 5;

  private static final double FEWEST_FOR_CEILING = 150;
  private static final double FLOOR_ROUNDING = 0.7;
  private static final double CEILING_SHARE = 0.3;
  private static final double CEILING_MARGIN = 1.15;
  private static final double SPENDING_EXPONENT = 0.8;

  // The first bursts seen are seldom the largest, so the bounds start out higher.
  private static final double YOUTH_SECONDS = 900;
  private static final double FLOOR_HEADROOM = 1.5;
  private static final double CEILING_HEADROOM = 0.25;

  /** The fewest runners to hold, and the most that a forecast may ask for. */
  record Bounds(int floor, int ceiling) {
    static final Bounds NONE = new Bounds(0, Integer.MAX_VALUE);
  }

  private final double[] requests;
  private int classesUsed;
  private double spellSeconds;

  RecentNeeds(RecentNeedsState saved) {
    requests = Doubles.array(saved.getRequests(), CLASSES);
    classesUsed = saved.getRequests().size();
    spellSeconds = saved.getSpellSeconds();
  }

  static RecentNeedsState blank() {
    return new RecentNeedsState(List.of(), 0.0);
  }

  void add(double slots) {
    double place = StrictMath.log(slots) * CLASSES_PER_E_FOLD + CLASSES_BELOW_ONE_SLOT;
    int size = (int) Doubles.clamp(place, 0, CLASSES - 1);
    requests[size]++;
    classesUsed = Math.max(classesUsed, size + 1);
  }

  void pass(double span) {
    double left = Doubles.fade(span, MEMORY_SECONDS);
    for (int i = 0; i < classesUsed; i++) {
      requests[i] *= left;
    }
    boolean hadAny = classesUsed > 0;
    while (classesUsed > 0 && requests[classesUsed - 1] < 1e-3) {
      requests[--classesUsed] = 0;
    }
    spellSeconds = hadAny && classesUsed == 0 ? 0 : spellSeconds + span;
  }

  /** The bounds, when lateness may be spent at this multiple of the objective's pace. */
  Bounds bounds(Objective objective, double pace) {
    double total = Arrays.stream(requests, 0, classesUsed).sum();
    double median = neededBy(total / 2 + FEWEST_WITNESSES) / objective.slots();
    if (median == 0) {
      return Bounds.NONE;
    }
    double mayBeLate = total * objective.allowedShare() * StrictMath.pow(pace, SPENDING_EXPONENT);
    double enough = neededBy(mayBeLate + FEWEST_WITNESSES) / objective.slots();
    double age = spellSeconds / YOUTH_SECONDS;
    double doubt = Math.max(0, enough - median) / (1 + age * age * age);
    int floor = (int) (enough + FLOOR_HEADROOM * doubt + FLOOR_ROUNDING);
    if (total < FEWEST_FOR_CEILING) {
      return new Bounds(floor, Integer.MAX_VALUE);
    }
    double ample = neededBy(mayBeLate * CEILING_SHARE) / objective.slots();
    int ceiling = (int) Math.ceil(ample * CEILING_MARGIN + CEILING_HEADROOM * doubt);
    return new Bounds(floor, Math.max(floor, ceiling));
  }

  RecentNeedsState save() {
    return new RecentNeedsState(Doubles.list(requests, classesUsed), spellSeconds);
  }

  /** The most slots that at least so many requests needed; 0 if there were not so many. */
  private double neededBy(double count) {
    double seen = 0;
    for (int size = classesUsed - 1; size >= 0; size--) {
      seen += requests[size];
      if (seen >= count) {
        return StrictMath.exp((size + 0.5 - CLASSES_BELOW_ONE_SLOT) / CLASSES_PER_E_FOLD);
      }
    }
    return 0;
  }
}
