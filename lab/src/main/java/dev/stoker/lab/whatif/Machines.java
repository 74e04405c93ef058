package dev.stoker.lab.whatif;

import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.Command;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.Tick;
import dev.stoker.avro.Tier;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * Offers machines to the alternative's starts. At a time when a real start was waiting for one, the
 * app can have no more runners than it really had; at any other time it can have all it asks for.
 */
final class Machines {
  static final int PLENTY = Integer.MAX_VALUE;

  private final NavigableMap<Long, Integer> ceilings;
  private final BiConsumer<Long, Object> eventAt;
  private final Map<String, List<String>> waiting = new LinkedHashMap<>();
  private final Set<String> placed = new HashSet<>();
  private long wakeAt = -1;

  Machines(NavigableMap<Long, Integer> ceilings, BiConsumer<Long, Object> eventAt) {
    this.ceilings = ceilings;
    this.eventAt = eventAt;
  }

  void ask(String runner, List<String> machineTypes) {
    if (!placed.contains(runner)) {
      waiting.put(runner, machineTypes);
    }
  }

  void occupy(String runner) {
    placed.add(runner);
  }

  void command(Command command) {
    if (command.getBody() instanceof StartRunner start) {
      ask(start.getRunner(), start.getSpec().getMachineTypes());
    } else if (command.getBody() instanceof StopRunner stop) {
      waiting.remove(stop.getRunner());
    }
  }

  void applied(Object event, long time) {
    if (event instanceof RunnerGone gone) {
      placed.remove(gone.getRunner());
    }
    if (waiting.isEmpty()) {
      return;
    }
    var ceiling = ceilings.floorEntry(time);
    Iterator<Map.Entry<String, List<String>>> oldest = waiting.entrySet().iterator();
    while (oldest.hasNext() && (ceiling == null || placed.size() < ceiling.getValue())) {
      Map.Entry<String, List<String>> start = oldest.next();
      String type = start.getValue().isEmpty() ? "simulated" : start.getValue().get(0);
      var placement = new Placement("simulated", "simulated", type, Tier.PROTECTED, List.of());
      placed.add(start.getKey());
      eventAt.accept(time, new CapacityOffered(start.getKey(), placement));
      oldest.remove();
    }
    Long change = ceilings.higherKey(time);
    if (!waiting.isEmpty() && change != null && change != wakeAt) {
      wakeAt = change;
      eventAt.accept(change, new Tick());
    }
  }
}
