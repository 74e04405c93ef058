package dev.stoker.gateway.dashboard;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerView;
import dev.stoker.avro.StopReason;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What each of an app's runners did when, as far as its views show. */
final class Lanes {
  static final int MOST_LANES = 60;
  static final int MOST_SPANS = 80;

  record Span(String stage, long start, long end) {}

  record Lane(
      String runner,
      @Nullable String place,
      @Nullable StopReason stopReason,
      boolean gone,
      List<Span> spans) {}

  private record Change(String stage, long time) {}

  private static final class Life {
    final List<Change> changes = new ArrayList<>();
    RunnerView last;
    long goneAt = Long.MAX_VALUE;

    Life(RunnerView first) {
      last = first;
    }

    boolean gone() {
      return goneAt != Long.MAX_VALUE;
    }
  }

  private final Map<String, Life> lives = new LinkedHashMap<>();

  void add(AppView view) {
    Set<String> present =
        view.getRunners().stream().map(RunnerView::getId).collect(Collectors.toSet());
    lives.forEach(
        (id, life) -> {
          if (!life.gone() && !present.contains(id)) {
            life.goneAt = view.getTime();
          }
        });
    for (RunnerView runner : view.getRunners()) {
      Life life = lives.get(runner.getId());
      if (life == null && makeRoom()) {
        life = new Life(runner);
        lives.put(runner.getId(), life);
      }
      if (life != null) {
        observe(life, runner, view.getTime());
      }
    }
  }

  /** Those that were there after a time: the living first, then the latest. */
  List<Lane> since(long from, long now) {
    List<Lane> lanes = new ArrayList<>();
    lives.values().stream()
        .filter(life -> life.goneAt > from)
        .sorted(Comparator.comparingLong((Life life) -> life.goneAt).reversed())
        .forEach(life -> lanes.add(lane(life, from, now)));
    return lanes;
  }

  private void observe(Life life, RunnerView runner, long time) {
    // A short request can come and go between two views.
    boolean served = runner.getServed() > life.last.getServed();
    String stage =
        switch (runner.getPhase()) {
          case PENDING -> "pending";
          case STARTING -> "starting";
          case READY -> runner.getHeld() > 0 || served ? "busy" : "idle";
          case DRAINING, STOPPING -> "draining";
        };
    List<Change> changes = life.changes;
    Change latest = changes.isEmpty() ? null : changes.get(changes.size() - 1);
    if (latest == null) {
      // How long a ready runner has been busy or idle is not known.
      changes.add(
          new Change(stage, runner.getPhase() == RunnerPhase.READY ? time : runner.getSince()));
    } else if (!latest.stage().equals(stage)) {
      boolean samePhase = runner.getPhase() == life.last.getPhase();
      changes.add(new Change(stage, Math.max(latest.time(), samePhase ? time : runner.getSince())));
    }
    life.last = runner;
    if (changes.size() > MOST_SPANS) {
      coarsen(changes, time);
    }
  }

  /** Takes out the span that is shortest for its age, joining its neighbours if they are alike. */
  private static void coarsen(List<Change> changes, long now) {
    int least = 1;
    for (int i = 2; i < changes.size() - 1; i++) {
      least = weight(changes, i, now) < weight(changes, least, now) ? i : least;
    }
    changes.remove(least);
    if (changes.get(least).stage().equals(changes.get(least - 1).stage())) {
      changes.remove(least);
    }
  }

  private static double weight(List<Change> changes, int index, long now) {
    long start = changes.get(index).time();
    return (double) (changes.get(index + 1).time() - start) / Math.max(1, now - start);
  }

  private boolean makeRoom() {
    if (lives.size() >= MOST_LANES) {
      lives.values().stream()
          .filter(Life::gone)
          .min(Comparator.comparingLong(life -> life.goneAt))
          .ifPresent(life -> lives.remove(life.last.getId()));
    }
    return lives.size() < MOST_LANES;
  }

  private static Lane lane(Life life, long from, long now) {
    List<Span> spans = new ArrayList<>();
    for (int i = 0; i < life.changes.size(); i++) {
      Change change = life.changes.get(i);
      long end =
          i + 1 < life.changes.size() ? life.changes.get(i + 1).time() : Math.min(now, life.goneAt);
      if (end > from) {
        spans.add(new Span(change.stage(), change.time(), end));
      }
    }
    Placement place = life.last.getPlacement();
    return new Lane(
        life.last.getId(),
        place == null ? null : place.getHost() + " (" + place.getMachineType() + ")",
        life.last.getStopReason(),
        life.gone(),
        spans);
  }
}
