package dev.stoker.provisioner.backend;

import dev.stoker.avro.Tier;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a restarted provisioner must know to adopt a runner. It is stored with the runner itself, as
 * a file, labels or annotations, so the two cannot disagree.
 *
 * @param machineType the type as the machines file spells it
 * @param gpuIds its GPUs, where the provisioner chooses them
 * @param size the GPUs it holds, or 1 on a machine without them
 * @param port the fixed port it listens on; 0 if none
 */
public record RunnerRecord(
    String app,
    String runner,
    String machineType,
    Tier tier,
    List<String> gpuIds,
    int size,
    int port,
    long gracePeriodMillis,
    long launchedAt) {

  public static final String PREFIX = "stoker.dev/";

  /** Marks the containers and pods of one provisioner. */
  public static final String OWNER_LABEL = PREFIX + "owner";

  public Map<String, String> toFields() {
    Map<String, String> fields = new LinkedHashMap<>();
    fields.put(PREFIX + "app", app);
    fields.put(PREFIX + "runner", runner);
    fields.put(PREFIX + "machine-type", machineType);
    fields.put(PREFIX + "tier", tier.name());
    fields.put(PREFIX + "gpus", String.join(",", gpuIds));
    fields.put(PREFIX + "size", Integer.toString(size));
    fields.put(PREFIX + "port", Integer.toString(port));
    fields.put(PREFIX + "grace-millis", Long.toString(gracePeriodMillis));
    fields.put(PREFIX + "launched-at", Long.toString(launchedAt));
    return fields;
  }

  /** Reads what {@link #toFields} wrote; empty if the fields are something else. */
  public static Optional<RunnerRecord> fromFields(Map<String, String> fields) {
    try {
      String gpus = field(fields, "gpus");
      return Optional.of(
          new RunnerRecord(
              field(fields, "app"),
              field(fields, "runner"),
              field(fields, "machine-type"),
              Tier.valueOf(field(fields, "tier")),
              gpus.isEmpty() ? List.of() : List.of(gpus.split(",", -1)),
              Integer.parseInt(field(fields, "size")),
              Integer.parseInt(field(fields, "port")),
              Long.parseLong(field(fields, "grace-millis")),
              Long.parseLong(field(fields, "launched-at"))));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  private static String field(Map<String, String> fields, String name) {
    String value = fields.get(PREFIX + name);
    if (value == null) {
      throw new IllegalArgumentException(name);
    }
    return value;
  }
}
