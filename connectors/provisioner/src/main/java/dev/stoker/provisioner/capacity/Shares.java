package dev.stoker.provisioner.capacity;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/**
 * How much each app holds over all provisioners, in GPUs; a runner without one counts as one.
 *
 * <p>Hosts must agree on this, or each would share itself out evenly and together they would pass
 * runners back and forth. Each start command states an app's count, and the launches and stops that
 * every provisioner reads keep it current. What is held here is a lower bound after a restart.
 */
final class Shares {
  private final Map<String, Share> byApp = new HashMap<>();

  private static final class Share {
    int placedRunners;
    int runnerSize = 1;
    int launchedHere;
    int offeredHere;
    long waitingSince = Long.MAX_VALUE;
    long servedAt;
    long heardAt;
  }

  /** An app asked for a runner. */
  void asked(String app, int placedRunners, int gpus, long now) {
    Share share = share(app);
    share.placedRunners = Math.max(0, placedRunners);
    share.runnerSize = Math.max(1, gpus);
    share.waitingSince = Math.min(share.waitingSince, now);
    share.heardAt = now;
  }

  /** One of its runners got capacity somewhere. */
  void launched(String app, long now) {
    Share share = share(app);
    share.placedRunners++;
    share.servedAt = now;
    share.waitingSince = Long.MAX_VALUE;
  }

  /** One of its runners is giving up capacity somewhere. */
  void left(String app, long now) {
    Share share = share(app);
    share.servedAt = now;
    share.placedRunners = Math.max(0, share.placedRunners - 1);
  }

  void offered(Holding holding) {
    share(holding.app).offeredHere += holding.size;
  }

  /** Counts what is held here, and forgets apps that have neither held nor asked for a while. */
  void recount(Collection<Holding> holdings, long forgetBefore) {
    for (Share share : byApp.values()) {
      share.launchedHere = 0;
      share.offeredHere = 0;
      if (share.heardAt < forgetBefore) {
        share.waitingSince = Long.MAX_VALUE;
      }
    }
    for (Holding holding : holdings) {
      if (holding.stage == Holding.Stage.OFFERED) {
        offered(holding);
      } else if (holding.stage == Holding.Stage.LAUNCHED) {
        share(holding.app).launchedHere += holding.size;
      }
    }
    byApp.values().removeIf(s -> s.heardAt < forgetBefore && s.launchedHere + s.offeredHere == 0);
  }

  long of(String app) {
    Share share = share(app);
    return Math.max((long) share.placedRunners * share.runnerSize, share.launchedHere)
        + share.offeredHere;
  }

  /** What one of this app's runners adds to its share. */
  int weight(String app, int size) {
    return Math.max(size, share(app).runnerSize);
  }

  /** When a want's wait began. An app that keeps giving up and asking again keeps its place. */
  long waitingSince(Want want) {
    return Math.min(want.since, share(want.app).waitingSince);
  }

  /** Its place among equals. An app that has had a turn goes to the back, with all its wants. */
  long queuedAt(Want want) {
    return Math.max(waitingSince(want), share(want.app).servedAt);
  }

  private Share share(String app) {
    return byApp.computeIfAbsent(app, name -> new Share());
  }
}
