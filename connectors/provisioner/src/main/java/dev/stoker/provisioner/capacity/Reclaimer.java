package dev.stoker.provisioner.capacity;

import dev.stoker.provisioner.machines.Inventory;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Chooses the runners to drain for an app that has waited too long.
 *
 * <p>A runner is taken if its app is then still better off than the waiting app is now. Each such
 * move raises the poorer of the two, so moves cannot go round in a circle: 3 and 1 become 2 and 2,
 * but 2 and 1 stay. An app with nothing at all may also take a runner that has had a full turn.
 */
final class Reclaimer {
  private final Shares shares;
  private final Inventory.Sharing sharing;

  Reclaimer(Shares shares, Inventory.Sharing sharing) {
    this.shares = shares;
    this.sharing = sharing;
  }

  /**
   * The runners to drain so that the want fits; none if enough are already leaving.
   *
   * @return empty if room cannot fairly be made now
   */
  Optional<List<Holding>> victims(Want want, Choice choice, long now) {
    Pool pool = choice.pool();
    List<Holding> gone = new ArrayList<>();
    pool.holdings().stream().filter(held -> held.stage == Holding.Stage.LEAVING).forEach(gone::add);
    List<Holding> victims = new ArrayList<>();
    while (pool.freeFor(want.app, gone) < choice.size()) {
      Optional<Holding> next =
          pool.holdings().stream()
              .filter(held -> held.stage == Holding.Stage.LAUNCHED && !held.app.equals(want.app))
              .filter(held -> !victims.contains(held))
              .filter(held -> mayTake(held, want, choice, gone, victims, now))
              .min(
                  Comparator.comparingLong((Holding held) -> -shareLeft(held.app, victims))
                      .thenComparingLong(held -> held.since));
      if (next.isEmpty()) {
        return Optional.empty();
      }
      victims.add(next.get());
      gone.add(next.get());
    }
    return Optional.of(victims);
  }

  /** Apps with the same fixed port can only take turns, however much else is free. */
  boolean mustYieldPort(Holding held, Want want, long now) {
    return held.stage == Holding.Stage.LAUNCHED
        && !held.reserved
        && shares.of(want.app) == 0
        && now - shares.waitingSince(want) >= sharing.reclaimAfterMillis()
        && now - held.since >= sharing.turnMillis();
  }

  private boolean mayTake(
      Holding held, Want want, Choice choice, List<Holding> gone, List<Holding> victims, long now) {
    Pool pool = choice.pool();
    if (pool.keptBy(held.app, gone) <= pool.machine.reservedFor(held.app)) {
      return false;
    }
    if (pool.owes(want.app, choice.size())) {
      return true;
    }
    long waitingShare = shares.of(want.app);
    return shareLeft(held.app, victims) - shares.weight(held.app, held.size) > waitingShare
        || (waitingShare == 0 && now - held.since >= sharing.turnMillis());
  }

  private long shareLeft(String app, List<Holding> victims) {
    return shares.of(app)
        - victims.stream()
            .filter(held -> held.app.equals(app))
            .mapToLong(held -> shares.weight(app, held.size))
            .sum();
  }
}
