package dev.stoker.gateway.results;

import dev.stoker.avro.Priority;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * Who waits ahead of whom. Each queue is in order of submission, so eight bytes for each queued
 * request give every position as it changes, with no record from the engine.
 */
final class QueueOrder {
  private record Queue(String app, Priority priority) {}

  private final Map<Queue, Offsets> queues = new HashMap<>();

  synchronized void add(String app, Priority priority, long submittedOffset) {
    queues.computeIfAbsent(new Queue(app, priority), queue -> new Offsets()).add(submittedOffset);
  }

  synchronized void remove(String app, Priority priority, long submittedOffset) {
    Queue queue = new Queue(app, priority);
    Offsets offsets = queues.get(queue);
    if (offsets != null) {
      offsets.remove(submittedOffset);
      if (offsets.first == offsets.end) {
        queues.remove(queue);
      }
    }
  }

  synchronized int ahead(String app, Priority priority, long submittedOffset) {
    int ahead = before(app, priority, submittedOffset);
    return priority == Priority.LOW ? ahead + before(app, Priority.NORMAL, Long.MAX_VALUE) : ahead;
  }

  private int before(String app, Priority priority, long offset) {
    Offsets offsets = queues.get(new Queue(app, priority));
    if (offsets == null) {
      return 0;
    }
    int index = offsets.search(offset);
    return (index < 0 ? ~index : index) - offsets.first;
  }

  /** A sorted set that is cheap to add to at its end and to take from at its beginning. */
  private static final class Offsets {
    private long[] values = new long[8];
    private int first;
    private int end;

    int search(long offset) {
      return Arrays.binarySearch(values, first, end, offset);
    }

    void add(long offset) {
      if (end == values.length) {
        values = Arrays.copyOfRange(values, first, first + Math.max(8, 2 * (end - first)));
        end -= first;
        first = 0;
      }
      int index = ~search(offset);
      if (index >= 0) {
        System.arraycopy(values, index, values, index + 1, end++ - index);
        values[index] = offset;
      }
    }

    void remove(long offset) {
      int index = search(offset);
      if (index >= 0) {
        System.arraycopy(values, first, values, first + 1, index - first);
        first++;
      }
    }
  }
}
