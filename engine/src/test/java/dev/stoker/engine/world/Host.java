package dev.stoker.engine.world;

import dev.stoker.avro.CapacityLacking;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RunnerFound;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.Tier;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** A provisioner with a number of machines of one type. */
public final class Host {
  private static final long OFFER_LIFE_MILLIS = 30_000;

  public final String id;
  public int capacity;
  public boolean down;

  private final World world;
  private final Placement placement;
  private final Map<String, Long> offers = new HashMap<>();
  private final Map<String, Worker> workers = new TreeMap<>();
  private final Set<String> ended = new HashSet<>();

  Host(World world, String id, String machineType, Tier tier, int capacity) {
    this.world = world;
    this.id = id;
    this.capacity = capacity;
    this.placement = new Placement(id, id, machineType, tier, List.of());
  }

  public void restart() {
    down = false;
    offers.clear();
    workers.keySet().forEach(runner -> world.report(new RunnerFound(runner, id)));
  }

  void receive(Object command) {
    if (down) {
      return;
    }
    if (command instanceof StartRunner start) {
      offer(start);
    } else if (command instanceof LaunchRunner launch) {
      launch(launch);
    } else {
      stop((StopRunner) command);
    }
  }

  private void offer(StartRunner start) {
    String runner = start.getRunner();
    List<String> types = start.getSpec().getMachineTypes();
    offers.values().removeIf(made -> made + OFFER_LIFE_MILLIS < world.now());
    if (workers.containsKey(runner)) {
      return;
    }
    if (!types.isEmpty() && !types.contains(placement.getMachineType())) {
      world.report(new CapacityLacking(runner, id, "no machine of type " + types));
    } else if (offers.containsKey(runner) || offers.size() + workers.size() < capacity) {
      offers.put(runner, world.now());
      world.report(new CapacityOffered(runner, placement));
    } else {
      world.report(new CapacityLacking(runner, id, "every machine is in use"));
    }
  }

  private void launch(LaunchRunner launch) {
    String runner = launch.getRunner();
    offers.remove(runner);
    if (!launch.getPlacement().getProvisioner().equals(id) || workers.containsKey(runner)) {
      return;
    }
    if (ended.contains(runner) || workers.size() >= capacity) {
      gone(runner);
    } else {
      Worker worker = new Worker(world, launch, () -> gone(runner));
      workers.put(runner, worker);
      world.launched(worker);
    }
  }

  private void stop(StopRunner stop) {
    offers.remove(stop.getRunner());
    if (!id.equals(stop.getProvisioner())) {
      return;
    }
    Worker worker = workers.get(stop.getRunner());
    if (worker == null) {
      gone(stop.getRunner());
    } else {
      worker.terminate(stop.getGracePeriodMillis());
      world.timeline.after(stop.getGracePeriodMillis() + world.stopMillis + 1000, worker::kill);
    }
  }

  private void gone(String runner) {
    workers.remove(runner);
    ended.add(runner);
    if (!down) {
      world.report(new RunnerGone(runner, id, null, null, List.of()));
    }
  }
}
