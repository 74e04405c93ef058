package dev.stoker.provisioner.capacity;

import dev.stoker.avro.CapacityLacking;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.DrainCause;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.Placement;
import dev.stoker.avro.StartRunner;
import dev.stoker.provisioner.backend.RunnerRecord;
import dev.stoker.provisioner.machines.Inventory;
import dev.stoker.provisioner.machines.Machine;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;

/** One provisioner's capacity: who waits for it, who is offered it and who holds it. */
public final class Allocator {
  /** The engine repeats a start every 5 s; one unheard for three rounds is no longer wanted. */
  static final long EXPIRY_MILLIS = 16_000;

  private final String provisioner;
  private final String host;
  private final Inventory.Sharing sharing;
  private final boolean sharesPorts;
  private final BiConsumer<String, Object> events;
  private final List<Pool> pools;
  private final Map<String, Want> wants = new LinkedHashMap<>();
  private final Map<String, Holding> holdings = new LinkedHashMap<>();
  private final Shares shares = new Shares();
  private long reclaimedElsewhereAt = Long.MIN_VALUE;

  /** Capacity confirmed for a launch. */
  public record Grant(RunnerRecord record, Machine machine) {}

  /** Its events go to {@code events}, each as an app and an event's body. */
  public Allocator(
      String provisioner,
      String host,
      Inventory inventory,
      boolean sharesPorts,
      BiConsumer<String, Object> events) {
    this.provisioner = provisioner;
    this.host = host;
    this.sharing = inventory.sharing();
    this.sharesPorts = sharesPorts;
    this.events = events;
    this.pools = inventory.machines().stream().map(Pool::new).toList();
  }

  /** A runner is asked for, or asked for again. The answer may come from the next plan. */
  public void ask(String app, StartRunner start, long waitedMillis, long now) {
    String runner = start.getRunner();
    shares.asked(app, start.getPlacedRunners(), start.getSpec().getGpus(), now);
    Holding holding = holdings.get(runner);
    if (holding != null) {
      if (holding.stage == Holding.Stage.OFFERED) {
        holding.since = now;
        events.accept(app, new CapacityOffered(runner, holding.placement));
      }
      return;
    }
    Want want = wants.get(runner);
    if (want == null) {
      List<Choice> choices = Choice.all(pools, app, start.getSpec());
      if (choices.isEmpty()) {
        String reason = Choice.whyNone(pools, app, start.getSpec());
        events.accept(app, new CapacityLacking(runner, provisioner, reason));
        return;
      }
      want = new Want(app, runner, start.getSpec(), choices, now - Math.max(0, waitedMillis));
      wants.put(runner, want);
    }
    want.heardAt = now;
    want.explained = null;
  }

  /** Forgets a pending runner, and releases what was offered for it. */
  public void withdraw(String runner) {
    wants.remove(runner);
    Holding holding = holdings.get(runner);
    if (holding != null && holding.stage == Holding.Stage.OFFERED) {
      release(runner);
    }
  }

  /** Forgets every pending runner, so that no more is offered until one is asked for again. */
  public void withdrawAll() {
    wants.clear();
    List.copyOf(holdings.keySet()).forEach(this::withdraw);
  }

  /** Confirms an offer. One that has lapsed is honoured if exactly that capacity is still free. */
  public Optional<Grant> take(String app, LaunchRunner launch, long now) {
    String runner = launch.getRunner();
    Placement placement = launch.getPlacement();
    withdraw(runner);
    for (Choice choice : Choice.all(pools, app, launch.getSpec())) {
      Machine machine = choice.pool().machine;
      List<String> gpus = List.copyOf(placement.getGpus());
      int port = launch.getSpec().getPort();
      if (choice.typeName().equals(placement.getMachineType())
          && machine.tier() == placement.getTier()
          && choice.pool().freeFor(app) >= choice.size()
          && gpus.size() == (machine.gpuIds().isEmpty() ? 0 : choice.size())
          && choice.pool().freeGpus().containsAll(gpus)
          && portHolder(port).isEmpty()) {
        hold(new Holding(app, runner, choice.size(), gpus, port, now), choice).stage =
            Holding.Stage.LAUNCHED;
        long grace = launch.getGracePeriodMillis();
        var record =
            new RunnerRecord(
                app, runner, machine.type(), machine.tier(), gpus, choice.size(), port, grace, now);
        return Optional.of(new Grant(record, machine));
      }
    }
    return Optional.empty();
  }

  /**
   * Counts a runner from before a restart. Its GPUs stay its own however the file has changed.
   *
   * @return false if the file has changed so that the runner may be using what looks free
   */
  public boolean adopt(RunnerRecord found) {
    var holding =
        new Holding(
            found.app(),
            found.runner(),
            found.size(),
            found.gpuIds(),
            found.port(),
            found.launchedAt());
    holding.stage = Holding.Stage.LAUNCHED;
    holdings.put(found.runner(), holding);
    for (Pool pool : pools) {
      Machine machine = pool.machine;
      if (!machine.gpuIds().isEmpty()) {
        int units = (int) found.gpuIds().stream().filter(machine.gpuIds()::contains).count();
        if (units > 0) {
          pool.add(holding, units);
        }
      } else if (machine.elastic()) {
        pool.add(holding, 1);
      } else if (machine.answersTo(found.machineType()) && machine.tier() == found.tier()) {
        pool.add(holding, found.size());
      }
    }
    return found.gpuIds().isEmpty()
        ? pools.stream().anyMatch(pool -> pool.holdings().contains(holding))
        : found.gpuIds().stream().noneMatch(this::mayBeListedByAnotherName);
  }

  /** Only two indexes are surely two GPUs: a UUID may be cut short, or name a part of one. */
  private boolean mayBeListedByAnotherName(String gpu) {
    List<String> listed = pools.stream().flatMap(pool -> pool.machine.gpuIds().stream()).toList();
    return !listed.contains(gpu)
        && listed.stream().anyMatch(other -> !(other.matches("\\d+") && gpu.matches("\\d+")));
  }

  /** A runner here is on its way out. */
  public void leaving(String runner) {
    Holding holding = holdings.get(runner);
    if (holding != null && holding.stage == Holding.Stage.LAUNCHED) {
      holding.stage = Holding.Stage.LEAVING;
    }
  }

  /** Nothing is left of a runner. */
  public void release(String runner) {
    Holding holding = holdings.remove(runner);
    if (holding != null) {
      pools.forEach(pool -> pool.remove(holding));
    }
  }

  /** The engine placed one of this app's runners, here or elsewhere. */
  public void sawLaunch(String app, long now) {
    shares.launched(app, now);
  }

  /** Another provisioner has made room for some app. */
  public void sawReclaimElsewhere(long now) {
    reclaimedElsewhereAt = now;
  }

  /** The engine stopped one of this app's runners, here or elsewhere. */
  public void sawStop(String app, long now) {
    shares.left(app, now);
  }

  /** Drops what has lapsed, offers what is free, and makes room for apps that starve. */
  public void plan(long now) {
    wants.values().removeIf(want -> now - want.heardAt >= EXPIRY_MILLIS);
    holdings.values().stream()
        .filter(held -> held.stage == Holding.Stage.OFFERED && now - held.since >= EXPIRY_MILLIS)
        .toList()
        .forEach(held -> release(held.runner));
    shares.recount(holdings.values(), now - EXPIRY_MILLIS - sharing.reclaimAfterMillis());
    new Planner(shares, sharing, new Moves(now), now).plan(wants.values());
  }

  private Holding hold(Holding holding, Choice choice) {
    holdings.put(holding.runner, holding);
    choice.pool().add(holding, holding.size);
    return holding;
  }

  private Optional<Holding> portHolder(int port) {
    if (!sharesPorts || port == 0) {
      return Optional.empty();
    }
    return holdings.values().stream().filter(h -> h.port == port).findFirst();
  }

  private final class Moves implements Planner.Moves {
    private final long now;

    Moves(long now) {
      this.now = now;
    }

    @Override
    public Optional<Holding> portHolder(int port) {
      return Allocator.this.portHolder(port);
    }

    @Override
    public void offer(Want want, Choice choice) {
      List<String> gpus = choice.pool().freeGpus().stream().limit(choice.size()).toList();
      var holding =
          new Holding(want.app, want.runner, choice.size(), gpus, want.spec.getPort(), now);
      holding.placement =
          new Placement(provisioner, host, choice.typeName(), choice.pool().machine.tier(), gpus);
      wants.remove(want.runner);
      shares.offered(hold(holding, choice));
      events.accept(want.app, new CapacityOffered(want.runner, holding.placement));
    }

    @Override
    public void reclaim(Holding victim) {
      victim.stage = Holding.Stage.LEAVING;
      events.accept(victim.app, new DrainRequested(victim.runner, DrainCause.RECLAIMED, null));
    }

    @Override
    public void explain(Want want, String reason) {
      if (!reason.equals(want.explained)) {
        want.explained = reason;
        events.accept(want.app, new CapacityLacking(want.runner, provisioner, reason));
      }
    }

    /**
     * All provisioners see a want fall overdue at once, yet one drained runner is enough. So each
     * waits a further part of the period, its own for each app, and begins again if another acts.
     */
    @Override
    public long mayReclaimAt(Want want, long overdueAt) {
      long spread = Math.max(1, sharing.reclaimAfterMillis() / 2);
      long mixed = (want.app + "/" + provisioner).hashCode() * 0x9E3779B97F4A7C15L;
      long delay = Math.floorMod(mixed >>> 16, spread);
      return Math.max(overdueAt, reclaimedElsewhereAt + Math.min(spread, EXPIRY_MILLIS)) + delay;
    }
  }
}
