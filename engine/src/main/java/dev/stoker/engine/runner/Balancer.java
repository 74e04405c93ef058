package dev.stoker.engine.runner;

import dev.stoker.avro.Balancing;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.Scaling;
import dev.stoker.engine.collect.Lookup;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.state.AppState;
import dev.stoker.engine.store.Changes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Chooses among the ready runners that have a free slot. */
public final class Balancer {
  private static final int MOST_SLOTS_FOR_PACKING = 3;
  private static final int HINTS_PER_RUNNER = 8;
  private static final int MOST_TRIES_FOR_A_SUSPECT = 64;

  private final AppState app;
  private final Changes changes;
  private final NavigableSet<Runner> free = new TreeSet<>(Runner.OLDEST_FIRST);
  private final List<Runner> seats = new ArrayList<>(0);
  private final Lookup<Runner> byHint = new Lookup<>();
  private @Nullable Runner lastChosen;

  Balancer(AppState app, Changes changes) {
    this.app = app;
    this.changes = changes;
  }

  public boolean hasFreeSlot() {
    return !free.isEmpty();
  }

  /** A runner for the request, which the caller must then assign to it. */
  public @Nullable Runner choose(OpenRequest request, Scaling scaling) {
    String hint = request.state.getHint();
    Runner runner = hint == null ? null : byHint.get(hint);
    if (runner != null && runner.accepts(request)) {
      return runner;
    }
    runner = request.isSuspect() ? withoutSuspect(request) : balanced(scaling);
    if (runner != null) {
      lastChosen = runner;
      app.setLastChosen(runner.number);
      if (hint != null) {
        remember(hint, runner);
      }
    }
    return runner;
  }

  void update(Runner runner, int slots) {
    boolean hasRoom = slots == 0 || runner.held() < slots;
    setFree(runner, runner.phase() == RunnerPhase.READY && hasRoom && !runner.state.getPaused());
  }

  void seat(Runner runner) {
    runner.state.setSeat(seats.size());
    seats.add(runner);
    runner.state.getHints().forEach(hint -> byHint.put(hint, runner));
  }

  void unseat(Runner runner) {
    setFree(runner, false);
    Runner last = seats.remove(seats.size() - 1);
    if (last.number != runner.number) {
      last.state.setSeat(runner.state.getSeat());
      seats.set(runner.state.getSeat(), last);
      changes.changed(last);
    }
    runner.state.getHints().forEach(byHint::remove);
    runner.state.getHints().clear();
  }

  private void setFree(Runner runner, boolean isFree) {
    if (isFree && !runner.free) {
      free.add(runner);
    } else if (!isFree && runner.free) {
      free.remove(runner);
    }
    runner.free = isFree;
  }

  private Runner balanced(Scaling scaling) {
    Balancing balancing = scaling.getBalancing();
    int slots = scaling.getSlots();
    return switch (balancing) {
      case AUTOMATIC -> slots > 0 && slots <= MOST_SLOTS_FOR_PACKING ? free.first() : nextInTurn();
      case FIRST_AVAILABLE -> free.first();
      case ROUND_ROBIN -> nextInTurn();
      case MIN_CONNECTIONS ->
          free.stream().min(Comparator.comparingInt(Runner::held)).orElseThrow();
      case RANDOM_CHOICE_2 -> lighterOfTwo();
    };
  }

  private Runner nextInTurn() {
    if (lastChosen == null) {
      // After a restore only the number is known; any runner with that number marks the place.
      lastChosen = Runner.pending("", app.getLastChosen(), 0, 0);
    }
    Runner next = free.higher(lastChosen);
    return next == null ? free.first() : next;
  }

  private Runner lighterOfTwo() {
    int count = seats.size();
    int first = random(count);
    Runner one = seats.get(first);
    Runner other = count == 1 ? one : seats.get((first + 1 + random(count - 1)) % count);
    if (one.free && (!other.free || one.held() <= other.held())) {
      return one;
    }
    return other.free ? other : nextInTurn();
  }

  /** A linear congruential step with Knuth's MMIX constants; only its high bits are used. */
  private int random(int bound) {
    app.setSeed(app.getSeed() * 6364136223846793005L + 1442695040888963407L);
    return (int) ((app.getSeed() >>> 33) % bound);
  }

  private @Nullable Runner withoutSuspect(OpenRequest request) {
    return free.stream()
        .limit(MOST_TRIES_FOR_A_SUSPECT)
        .filter(runner -> runner.accepts(request))
        .findFirst()
        .orElse(null);
  }

  private void remember(String hint, Runner runner) {
    Runner former = byHint.get(hint);
    if (former != null) {
      former.state.getHints().remove(hint);
      changes.changed(former);
    }
    List<String> hints = runner.state.getHints();
    if (hints.size() == HINTS_PER_RUNNER) {
      byHint.remove(hints.remove(0));
    }
    hints.add(hint);
    byHint.put(hint, runner);
  }
}
