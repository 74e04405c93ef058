package dev.stoker.provisioner.capacity;

import dev.stoker.provisioner.machines.Inventory;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** One pass over the waiting runners, in fair order: the app that holds least goes next. */
final class Planner {
  /** What a pass decides. */
  interface Moves {
    /** The runner that holds this fixed port, if it would be in the way. */
    Optional<Holding> portHolder(int port);

    void offer(Want want, Choice choice);

    void reclaim(Holding victim);

    void explain(Want want, String reason);

    /** The earliest time at which this provisioner should make room for a want that is overdue. */
    long mayReclaimAt(Want want, long overdueAt);
  }

  private record Turn(Deque<Want> wants, boolean earmarked, long share, long since) {}

  private final Shares shares;
  private final Inventory.Sharing sharing;
  private final Moves moves;
  private final long now;

  /** Pools in which nothing may overtake the want named. */
  private final Map<Pool, Want> heldFor = new HashMap<>();

  Planner(Shares shares, Inventory.Sharing sharing, Moves moves, long now) {
    this.shares = shares;
    this.sharing = sharing;
    this.moves = moves;
    this.now = now;
  }

  void plan(Collection<Want> wants) {
    // Revisions of one app may need different machines, so each kind of runner queues alone.
    Map<List<Object>, Deque<Want>> queues = new LinkedHashMap<>();
    for (Want want : wants) {
      Deque<Want> queue =
          queues.computeIfAbsent(
              List.of(want.app, want.choices, want.spec.getPort()), key -> new ArrayDeque<>());
      if (want.earmark == null) {
        queue.addLast(want);
      } else {
        queue.addFirst(want);
      }
    }
    var turns =
        new PriorityQueue<Turn>(
            Comparator.comparing((Turn turn) -> !turn.earmarked)
                .thenComparingLong(Turn::share)
                .thenComparingLong(Turn::since)
                .thenComparing(turn -> turn.wants.getFirst().runner));
    queues.values().forEach(queue -> turns.add(turn(queue)));
    while (!turns.isEmpty()) {
      Deque<Want> queue = turns.remove().wants;
      String obstacle = place(queue.getFirst());
      if (obstacle != null) {
        queue.forEach(want -> moves.explain(want, obstacle));
      } else if (queue.size() > 1) {
        queue.removeFirst();
        turns.add(turn(queue));
      }
    }
  }

  private Turn turn(Deque<Want> queue) {
    Want next = queue.getFirst();
    return new Turn(queue, next.earmark != null, shares.of(next.app), shares.queuedAt(next));
  }

  /** Makes an offer, or returns what is in the way. */
  private @Nullable String place(Want want) {
    Optional<Holding> portHolder = moves.portHolder(want.spec.getPort());
    if (portHolder.isPresent()) {
      want.earmark = null;
      if (new Reclaimer(shares, sharing).mustYieldPort(portHolder.get(), want, now)) {
        moves.reclaim(portHolder.get());
      }
      return "%s has the fixed port %s on this host; a server that reads $PORT can run many times"
          .formatted(portHolder.get().runner, want.spec.getPort());
    }
    List<String> reasons = new ArrayList<>();
    for (Choice choice : want.choices) {
      Pool pool = choice.pool();
      Want ahead = heldFor.get(pool);
      if (pool.freeFor(want.app) < choice.size()) {
        reasons.add(pool.shortage(choice.size()));
      } else if (ahead != null && !pool.owes(want.app, choice.size())) {
        reasons.add(
            "what is free of %s is kept for %s, which has waited longer"
                .formatted(pool.machine.type(), ahead.app));
      } else {
        moves.offer(want, choice);
        return null;
      }
    }
    makeRoom(want);
    return String.join("; ", reasons) + (want.earmark == null ? "" : "; a runner is making room");
  }

  private void makeRoom(Want want) {
    long overdueAt = shares.waitingSince(want) + sharing.reclaimAfterMillis();
    List<Choice> open = want.choices.stream().filter(c -> !heldFor.containsKey(c.pool())).toList();
    Pool earmark = want.earmark;
    want.earmark = null;
    for (Choice choice : open) {
      boolean due =
          earmark != null
              ? earmark == choice.pool()
              : choice.pool().owes(want.app, choice.size())
                  || now >= moves.mayReclaimAt(want, overdueAt);
      if (due && reclaim(want, choice, earmark != null)) {
        want.earmark = choice.pool();
        heldFor.put(choice.pool(), want);
        return;
      }
    }
    // Small runners that come and go would otherwise keep a large one out for ever.
    if (now >= overdueAt && shares.of(want.app) == 0 && !open.isEmpty()) {
      heldFor.put(open.get(0).pool(), want);
    }
  }

  private boolean reclaim(Want want, Choice choice, boolean underWay) {
    Optional<List<Holding>> victims = new Reclaimer(shares, sharing).victims(want, choice, now);
    // What leaves of its own accord goes to the poorest app, not to the one that noticed first.
    if (victims.isEmpty() || (victims.get().isEmpty() && !underWay)) {
      return false;
    }
    victims.get().forEach(moves::reclaim);
    return true;
  }
}
