package dev.stoker.lab.search;

import dev.stoker.lab.sim.SimulationResult;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Finds a cheap candidate of a family that leaves few enough requests late. A grid has thousands,
 * so it walks downhill: it changes one setting by a step, bisects the first axis for the least that
 * is enough, and keeps the change if that is cheaper. A run is given up once it is too late or too
 * dear. The result is a local optimum, the same on every machine.
 */
public final class Search {
  /** A second walk is worth taking if it starts within this factor of the first one's end. */
  private static final double PROMISING = 1.3;

  /** A late candidate that has spent this much more than the best had by then is beyond help. */
  private static final double AHEAD = 1.05;

  private enum Verdict {
    CHEAPER,
    TOO_LATE,
    TOO_DEAR,
    HOPELESS
  }

  private final Workload workload;
  private final Family family;
  private final List<Axis> axes;
  private final Runnable afterEachRun;
  private final Map<List<Integer>, Trial> trials = new LinkedHashMap<>();
  private List<Integer> start;

  public Search(Workload workload, Family family, Runnable afterEachRun) {
    this.workload = workload;
    this.family = family;
    this.afterEachRun = afterEachRun;
    axes = family.axes();
    start = axes.stream().map(Axis::first).toList();
  }

  /** The cheapest found. A later call starts from it, and repeats no run that it need not. */
  public Optional<Trial> cheapest(double allowedShare) {
    Walk first = new Walk(allowedShare, Double.POSITIVE_INFINITY, start);
    first.descend();
    Walk best = first;
    // Steady or very bursty traffic is best served by a nearly fixed pool, which lies across a
    // ridge.
    double limit = first.limit * PROMISING;
    Walk second = new Walk(allowedShare, limit, nearlyFixedPool());
    second.descend();
    if (second.best != null && second.limit < first.limit) {
      best = second;
    }
    if (best.best != null) {
      start = best.point;
    }
    return finished().stream()
        .filter(trial -> trial.meets(allowedShare))
        .min(Comparator.comparingDouble(Trial::runnerSeconds));
  }

  /** Every run so far that was not given up. */
  public List<Trial> finished() {
    return trials.values().stream().filter(trial -> !trial.result().abandoned()).toList();
  }

  private List<Integer> nearlyFixedPool() {
    List<Integer> point = new ArrayList<>();
    for (Axis axis : axes) {
      point.add(
          switch (axis.name()) {
            case Axis.MINIMUM -> axis.values().size() - 1;
            case Axis.MAXIMUM -> 0;
            default -> axis.first();
          });
    }
    return with(point, 0, 0);
  }

  private static List<Integer> with(List<Integer> point, int axis, int place) {
    List<Integer> moved = new ArrayList<>(point);
    moved.set(axis, place);
    return moved;
  }

  private Optional<Candidate> candidate(List<Integer> point) {
    Map<String, Long> values = new HashMap<>();
    for (int i = 0; i < axes.size(); i++) {
      values.put(axes.get(i).name(), axes.get(i).values().get(point.get(i)));
    }
    return family.candidate(values);
  }

  /** One descent, from one starting point. */
  private final class Walk {
    private final double allowedShare;
    private double limit;
    private List<Integer> point;
    private @Nullable Trial best;

    Walk(double allowedShare, double limit, List<Integer> from) {
      this.allowedShare = allowedShare;
      this.limit = limit;
      point = from;
    }

    void descend() {
      bisect(point);
      // With nothing that is enough yet, a step in any direction may find the first.
      boolean moved = best != null || limit == Double.POSITIVE_INFINITY;
      while (moved) {
        moved = false;
        for (int axis = 1; axis < axes.size(); axis++) {
          moved |= slide(axis, 1) || slide(axis, -1);
        }
        moved = moved || (best != null && trade());
      }
    }

    /**
     * Settings stand in for each other, so a step up in one may pay only with a step down in
     * another.
     */
    private boolean trade() {
      for (int up = 1; up < axes.size(); up++) {
        for (int down = 1; down < axes.size(); down++) {
          if (up != down
              && point.get(up) + 1 < axes.get(up).values().size()
              && point.get(down) > 0
              && bisect(with(with(point, up, point.get(up) + 1), down, point.get(down) - 1))) {
            return true;
          }
        }
      }
      return false;
    }

    /** Steps along an axis for as long as that pays, or makes no difference yet. */
    private boolean slide(int axis, int step) {
      boolean moved = false;
      int size = axes.get(axis).values().size();
      for (int place = point.get(axis) + step; place >= 0 && place < size; place += step) {
        List<Integer> next = with(point, axis, place);
        if (bisect(next)) {
          moved = true;
        } else if (!tiesWithBest(next)) {
          break;
        }
      }
      return moved;
    }

    private boolean tiesWithBest(List<Integer> at) {
      Trial trial = trials.get(at);
      return trial != null && trial.meets(allowedShare) && trial.runnerSeconds() == limit;
    }

    /** Looks along the first axis, with growing strides, and says if it found something cheaper. */
    private boolean bisect(List<Integer> from) {
      int size = axes.get(0).values().size();
      int tooLittle = -1;
      int ample = size;
      int place = from.get(0);
      boolean improved = false;
      for (int stride = 1; ample - tooLittle > 1; stride *= 2) {
        Verdict verdict = judge(with(from, 0, place));
        if (verdict == Verdict.HOPELESS) {
          break;
        }
        improved |= verdict == Verdict.CHEAPER;
        if (verdict == Verdict.TOO_LATE) {
          tooLittle = place;
        } else {
          ample = place;
        }
        if (tooLittle < 0) {
          place = Math.max(0, ample - stride);
        } else {
          place = ample == size ? Math.min(size - 1, tooLittle + stride) : (tooLittle + ample) / 2;
        }
      }
      return improved;
    }

    private Verdict judge(List<Integer> at) {
      Trial trial = trials.get(at);
      if (trial == null
          || (trial.result().abandoned() && !isLate(trial) && trial.runnerSeconds() < limit)) {
        Optional<Candidate> candidate = candidate(at);
        if (candidate.isEmpty()) {
          return Verdict.HOPELESS;
        }
        SimulationResult result =
            workload.simulation(candidate.get()).abandonAbove(limit, allowedShare).run();
        trial = new Trial(candidate.get(), result);
        trials.put(at, trial);
        afterEachRun.run();
      }
      if (isLate(trial)) {
        boolean dearToo =
            best != null
                && trial.runnerSeconds() > AHEAD * best.runnerSecondsBy(trial.result().endMillis());
        return dearToo ? Verdict.HOPELESS : Verdict.TOO_LATE;
      }
      if (trial.runnerSeconds() >= limit || !trial.meets(allowedShare)) {
        return Verdict.TOO_DEAR;
      }
      best = trial;
      limit = trial.runnerSeconds();
      point = at;
      return Verdict.CHEAPER;
    }

    private boolean isLate(Trial trial) {
      return trial.result().abandoned()
          ? trial.result().late() > allowedShare * workload.measured() + 1e-6
          : !trial.meets(allowedShare);
    }
  }
}
