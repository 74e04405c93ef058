package dev.stoker.provisioner.capacity;

import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Tier;
import dev.stoker.provisioner.machines.Machine;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * A pool that could hold a runner.
 *
 * @param typeName the type as the app spells it, by which the engine knows its first choice
 * @param size the units it would take
 */
record Choice(Pool pool, String typeName, int size) {
  /** Interruptible capacity goes first, which leaves the protected to apps that need it. */
  private static final Comparator<Pool> CHEAPEST_FIRST =
      Comparator.comparing((Pool pool) -> pool.machine.tier() == Tier.PROTECTED);

  /** The pools that could ever hold such a runner, best first. */
  static List<Choice> all(List<Pool> pools, String app, RunnerSpec spec) {
    return byName(pools, spec).stream()
        .filter(choice -> choice.obstacle(app, spec).isEmpty())
        .toList();
  }

  /** Why {@link #all} found none. */
  static String whyNone(List<Pool> pools, String app, RunnerSpec spec) {
    List<Choice> named = byName(pools, spec);
    if (named.isEmpty()) {
      return "no machine is of type %s; there are %s"
          .formatted(
              String.join(" or ", spec.getMachineTypes()),
              pools.stream()
                  .map(pool -> pool.machine.type())
                  .distinct()
                  .collect(Collectors.joining(", ")));
    }
    return named.stream()
        .flatMap(choice -> choice.obstacle(app, spec).stream())
        .distinct()
        .collect(Collectors.joining("; "));
  }

  private static List<Choice> byName(List<Pool> pools, RunnerSpec spec) {
    List<Pool> ordered = pools.stream().sorted(CHEAPEST_FIRST).toList();
    List<Choice> choices = new ArrayList<>();
    if (spec.getMachineTypes().isEmpty()) {
      ordered.forEach(pool -> choices.add(of(pool, pool.machine.type(), spec)));
    }
    for (String name : spec.getMachineTypes()) {
      for (Pool pool : ordered) {
        if (pool.machine.answersTo(name) && choices.stream().noneMatch(c -> c.pool == pool)) {
          choices.add(of(pool, name, spec));
        }
      }
    }
    return choices;
  }

  private static Choice of(Pool pool, String typeName, RunnerSpec spec) {
    return new Choice(pool, typeName, pool.machine.sizeOf(spec.getGpus()));
  }

  private Optional<String> obstacle(String app, RunnerSpec spec) {
    Machine machine = pool.machine;
    String type = machine.type();
    if (spec.getTier() == Tier.PROTECTED && machine.tier() == Tier.INTERRUPTIBLE) {
      return Optional.of(type + " is interruptible and the app is protected");
    }
    if (machine.kind() == Machine.Kind.PLAIN && spec.getGpus() > 0) {
      return Optional.of(type + " has no GPUs");
    }
    if (machine.kind() == Machine.Kind.GPU
        && spec.getGpus() <= 0
        && spec.getMachineTypes().isEmpty()) {
      return Optional.of(type + " is for apps that ask for a GPU or name that machine type");
    }
    if (size > machine.units()) {
      return Optional.of(
          "a runner needs %s GPUs and %s has %s".formatted(size, type, machine.units()));
    }
    if (size > machine.ceilingFor(app)) {
      return Optional.of(type + " is reserved for other apps");
    }
    return Optional.empty();
  }
}
