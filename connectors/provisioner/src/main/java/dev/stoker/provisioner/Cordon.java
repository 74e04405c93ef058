package dev.stoker.provisioner;

import dev.stoker.avro.CordonHost;
import dev.stoker.avro.DrainCause;
import dev.stoker.provisioner.backend.AtomicFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Whether this host is closed to runners. It lasts across restarts. */
final class Cordon {
  /** A host that is still there this long after its preemption was spared, or has come back. */
  static final long PREEMPTION_LAPSE_MILLIS = 300_000;

  private static final Logger LOG = LoggerFactory.getLogger(Cordon.class);

  private final Path file;
  private @Nullable DrainCause cause;
  private @Nullable Long deadline;
  private long orderedAt;
  private long nextOffset;

  Cordon(Path file) throws IOException {
    this.file = file;
    Map<String, String> fields = AtomicFiles.read(file);
    try {
      cause = fields.containsKey("cause") ? DrainCause.valueOf(fields.get("cause")) : null;
      deadline = fields.containsKey("deadline") ? Long.valueOf(fields.get("deadline")) : null;
      orderedAt = Long.parseLong(fields.getOrDefault("ordered_at", "0"));
      nextOffset = Long.parseLong(fields.getOrDefault("next_offset", "0"));
    } catch (IllegalArgumentException e) {
      throw new ProvisionerException(file + " is damaged; delete it", e);
    }
  }

  /** Where the hosts' commands have been read up to; those given while this was down follow. */
  long nextOffset() {
    return nextOffset;
  }

  void readUpTo(long offset) {
    nextOffset = offset;
    save();
  }

  void apply(CordonHost order, long time) {
    Long within = order.getWithinMillis();
    cause = order.getCordoned() ? order.getCause() : null;
    deadline = within == null ? null : time + within;
    orderedAt = time;
    save();
  }

  /** Why the host is closed, if it is. */
  @Nullable DrainCause cause(long now) {
    boolean lapsed =
        cause == DrainCause.PREEMPTION
            && now >= (deadline == null ? orderedAt : deadline) + PREEMPTION_LAPSE_MILLIS;
    return lapsed ? null : cause;
  }

  /** Time until the host is taken anyway, if it will be. */
  @Nullable Long withinMillis(long now) {
    return deadline == null ? null : Math.max(0, deadline - now);
  }

  private void save() {
    Map<String, String> fields = new HashMap<>();
    fields.put("ordered_at", Long.toString(orderedAt));
    fields.put("next_offset", Long.toString(nextOffset));
    if (cause != null) {
      fields.put("cause", cause.name());
    }
    if (deadline != null) {
      fields.put("deadline", deadline.toString());
    }
    try {
      AtomicFiles.write(file, fields);
    } catch (IOException e) {
      LOG.warn("cannot write {}; a restart will read the cordon from Kafka again", file, e);
    }
  }
}
