package dev.stoker.streams;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Snapshot;
import dev.stoker.avro.StateEntry;
import dev.stoker.engine.Engine;
import java.util.ArrayList;
import java.util.List;

/** Cuts an app's state into records that Kafka accepts. */
final class SnapshotParts {
  private static final int PART_BYTES = 512 << 10;
  private static final int ENTRY_OVERHEAD_BYTES = 8;

  private SnapshotParts() {}

  static List<Snapshot> split(AppView at, List<StateEntry> entries) {
    List<List<StateEntry>> parts = new ArrayList<>();
    int from = 0;
    long bytes = 0;
    for (int i = 0; i < entries.size(); i++) {
      StateEntry entry = entries.get(i);
      int size = entry.getKey().length() + entry.getValue().remaining() + ENTRY_OVERHEAD_BYTES;
      if (i > from && bytes + size > PART_BYTES) {
        parts.add(entries.subList(from, i));
        from = i;
        bytes = 0;
      }
      bytes += size;
    }
    parts.add(entries.subList(from, entries.size()));

    List<Snapshot> snapshots = new ArrayList<>();
    for (List<StateEntry> part : parts) {
      snapshots.add(
          new Snapshot(
              at.getApp(),
              at.getLogOffset(),
              at.getTime(),
              Engine.VERSION,
              snapshots.size(),
              parts.size(),
              part));
    }
    return snapshots;
  }
}
