package dev.stoker.provisioner.machines;

import dev.stoker.avro.Tier;
import java.util.List;
import java.util.Map;

/**
 * Capacity of one type and tier, counted in units: GPUs if it has them, and otherwise runners.
 *
 * @param aliases other names by which apps ask for the type
 * @param gpuIds one for each unit; empty if it has no GPUs or something else chooses them
 * @param reserved units that only the app named may take
 * @param nodeSelector labels of the Kubernetes nodes that it stands for
 * @param tolerations keys of those nodes' taints
 */
public record Machine(
    String type,
    List<String> aliases,
    Tier tier,
    Kind kind,
    int units,
    List<String> gpuIds,
    Map<String, Integer> reserved,
    Map<String, String> nodeSelector,
    List<String> tolerations) {

  /** What a machine's units are. */
  public enum Kind {
    GPU,
    PLAIN,
    /** Stands in when nothing is declared: it passes for any type, and counts only runners. */
    ELASTIC
  }

  public static Machine elastic(int maxRunners) {
    return new Machine(
        "local",
        List.of(),
        Tier.PROTECTED,
        Kind.ELASTIC,
        maxRunners,
        List.of(),
        Map.of(),
        Map.of(),
        List.of());
  }

  public boolean elastic() {
    return kind == Kind.ELASTIC;
  }

  public boolean answersTo(String name) {
    return elastic()
        || type.equalsIgnoreCase(name)
        || aliases.stream().anyMatch(name::equalsIgnoreCase);
  }

  /** Units taken by a runner that asks for this many GPUs. */
  public int sizeOf(int gpus) {
    return kind == Kind.GPU ? Math.max(1, gpus) : 1;
  }

  public int reservedFor(String app) {
    return reserved.getOrDefault(app, 0);
  }

  /** The most units that this app could ever hold. */
  public int ceilingFor(String app) {
    int allReserved = reserved.values().stream().mapToInt(Integer::intValue).sum();
    return units - allReserved + reservedFor(app);
  }
}
