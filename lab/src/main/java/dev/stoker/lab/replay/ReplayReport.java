package dev.stoker.lab.replay;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a replay found. The four counts of outputs are of committed ones.
 *
 * @param unchecked outputs not compared because retention may have removed the committed ones
 * @param logEngineVersions the engine versions that wrote the span's state and decisions
 * @param engineFailedAt log offsets of events that were skipped because the engine failed on them
 */
public record ReplayReport(
    String app,
    long from,
    long to,
    long events,
    long decisions,
    long commands,
    long assignments,
    long results,
    long unchecked,
    long differences,
    int engineVersion,
    List<Integer> logEngineVersions,
    List<Long> engineFailedAt,
    @Nullable Difference firstDifference) {}
