package dev.stoker.provisioner.process;

import dev.stoker.provisioner.process.ProcessTable.Row;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Identifies one runner's processes, also after its worker and its provisioner were killed.
 *
 * <p>The worker leads a session, whose id is its pid. Once the session is empty that pid can be
 * reused, so the session counts only while it has a process that began before the worker was last
 * seen. A process that left the session is known by its parent, or by a mark in its environment.
 *
 * @param mark the value of {@link #MARK_VARIABLE}, which no other runner has
 * @param pid the worker's; 0 until it is known
 */
record ProcessTree(String mark, String epoch, long pid, long started, long lastSeen) {
  static final String MARK_VARIABLE = "_STOKER_TREE";

  static ProcessTree fromFields(Map<String, String> fields) {
    return new ProcessTree(
        fields.getOrDefault("mark", "none"),
        fields.getOrDefault("epoch", ""),
        Long.parseLong(fields.getOrDefault("pid", "0")),
        Long.parseLong(fields.getOrDefault("started", "0")),
        Long.parseLong(fields.getOrDefault("last_seen", "0")));
  }

  Map<String, String> toFields() {
    return Map.of(
        "mark", mark,
        "epoch", epoch,
        "pid", Long.toString(pid),
        "started", Long.toString(started),
        "last_seen", Long.toString(lastSeen));
  }

  ProcessTree seen(Row worker, long now) {
    return new ProcessTree(mark, epoch, worker.pid(), worker.started(), now);
  }

  Optional<Row> worker(ProcessTable table) throws IOException {
    if (pid == 0 || !epoch.equals(table.epoch())) {
      return Optional.empty();
    }
    return table.find(pid).filter(row -> row.started() == started);
  }

  List<Row> members(ProcessTable table) throws IOException {
    if (!epoch.equals(table.epoch())) {
      return List.of();
    }
    List<Row> rows = table.all().stream().filter(row -> row.started() >= started).toList();
    Set<Long> pids = new HashSet<>();
    for (Row row : rows) {
      boolean certain = pid != 0 && row.session() == pid && row.started() <= lastSeen;
      if (certain
          || (row.pid() == pid && row.started() == started)
          || table.carries(row.pid(), MARK_VARIABLE + "=" + mark)) {
        pids.add(row.pid());
      }
    }
    // A worker is in the provisioner's own session for an instant, before it begins its own.
    long ownSession = table.find(ProcessHandle.current().pid()).map(Row::session).orElse(0L);
    Set<Long> sessions = new HashSet<>();
    boolean grew = true;
    while (grew) {
      grew = false;
      for (Row row : rows) {
        if (pids.contains(row.pid())
            || pids.contains(row.parent())
            || sessions.contains(row.session())) {
          grew |= pids.add(row.pid());
          grew |= row.session() != ownSession && sessions.add(row.session());
        }
      }
    }
    return rows.stream().filter(row -> pids.contains(row.pid())).toList();
  }
}
