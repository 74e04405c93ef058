package dev.stoker.lab.replay;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One output that replay and the controller disagree on. Records are shown without bodies.
 *
 * @param kind decision, command, assignment or result
 * @param committed what the controller wrote; null if it wrote nothing here
 * @param replayed what the engine puts out now; null if nothing
 * @param fields where the two differ, if there are both
 * @param events the latest events, ending with the one at this offset if the log has it
 */
public record Difference(
    String kind,
    long logOffset,
    long time,
    @Nullable Object committed,
    @Nullable Object replayed,
    List<String> fields,
    List<LoggedEvent> events) {

  /** An event with its place in the log. */
  public record LoggedEvent(long logOffset, long time, String type, Object event) {}
}
