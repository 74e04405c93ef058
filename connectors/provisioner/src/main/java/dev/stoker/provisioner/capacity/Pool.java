package dev.stoker.provisioner.capacity;

import dev.stoker.provisioner.machines.Machine;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** One machine and who holds its units. */
final class Pool {
  final Machine machine;
  private final Map<Holding, Integer> unitsByHolding = new LinkedHashMap<>();
  private final Map<String, Integer> unitsByApp = new HashMap<>();
  private final Set<String> takenGpus = new HashSet<>();

  Pool(Machine machine) {
    this.machine = machine;
  }

  void add(Holding holding, int units) {
    unitsByHolding.put(holding, units);
    unitsByApp.merge(holding.app, units, Integer::sum);
    holding.reserved |= machine.reservedFor(holding.app) > 0;
    takenGpus.addAll(holding.gpuIds);
  }

  void remove(Holding holding) {
    Integer units = unitsByHolding.remove(holding);
    if (units != null) {
      unitsByApp.computeIfPresent(
          holding.app, (app, held) -> held <= units ? null : Integer.valueOf(held - units));
      holding.gpuIds.forEach(takenGpus::remove);
    }
  }

  Collection<Holding> holdings() {
    return unitsByHolding.keySet();
  }

  /** Units that this app could take now. */
  int freeFor(String app) {
    return freeFor(app, List.of());
  }

  /** Units that this app could take once these holdings were gone. */
  int freeFor(String app, Collection<Holding> gone) {
    Map<String, Integer> claimed = new HashMap<>(unitsByApp);
    for (Holding holding : gone) {
      claimed.merge(holding.app, -unitsByHolding.getOrDefault(holding, 0), Integer::sum);
    }
    machine
        .reserved()
        .forEach(
            (owner, units) -> {
              if (!owner.equals(app)) {
                claimed.merge(owner, units, Math::max);
              }
            });
    return machine.units() - claimed.values().stream().mapToInt(Integer::intValue).sum();
  }

  /** Units that the app holds and is not giving up, apart from those given. */
  int keptBy(String app, Collection<Holding> gone) {
    int units = unitsByApp.getOrDefault(app, 0);
    for (Holding holding : gone) {
      units -= holding.app.equals(app) ? unitsByHolding.getOrDefault(holding, 0) : 0;
    }
    return units;
  }

  /** Whether this many more units would lie within the app's reservation. */
  boolean owes(String app, int size) {
    return keptBy(app, List.of()) + size <= machine.reservedFor(app);
  }

  List<String> freeGpus() {
    return machine.gpuIds().stream().filter(id -> !takenGpus.contains(id)).toList();
  }

  /** Why a runner of this size does not fit now. */
  String shortage(int size) {
    int free = machine.units() - unitsByApp.values().stream().mapToInt(Integer::intValue).sum();
    if (machine.elastic()) {
      return "the limit of %s runners is reached (max_runners)".formatted(machine.units());
    }
    if (free >= size) {
      return "what is free of %s is reserved for other apps".formatted(machine.type());
    }
    if (machine.kind() == Machine.Kind.PLAIN) {
      return "%s is full, with %s of %s runners"
          .formatted(machine.type(), machine.units() - free, machine.units());
    }
    return "%s has %s of %s GPUs free and a runner needs %s"
        .formatted(machine.type(), Math.max(0, free), machine.units(), size);
  }
}
