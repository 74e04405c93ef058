package dev.stoker.lab.trace;

import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Requests in order of arrival, in milliseconds from time 0. It never changes once built. */
public final class Trace {
  /** The {@link #cancelAfterMillis} of a request that its caller waited for. */
  public static final long NOT_CANCELLED = -1;

  private static final int ARRIVAL = 0;
  private static final int DURATION = 1;
  private static final int TOKENS = 2;
  private static final int CANCEL_AFTER = 3;
  private static final int FIELDS = 4;

  private final long[] rows;
  private final @Nullable Instant startsAt;

  private Trace(long[] rows, @Nullable Instant startsAt) {
    this.rows = rows;
    this.startsAt = startsAt;
  }

  public static Builder builder() {
    return new Builder();
  }

  public int size() {
    return rows.length / FIELDS;
  }

  public long arrivalMillis(int request) {
    return rows[request * FIELDS + ARRIVAL];
  }

  /** The time that a server takes over the request, without any wait. */
  public long durationMillis(int request) {
    return rows[request * FIELDS + DURATION];
  }

  /** Tokens generated. */
  public long tokens(int request) {
    return rows[request * FIELDS + TOKENS];
  }

  /** How long after its arrival the caller gave up, or {@link #NOT_CANCELLED}. */
  public long cancelAfterMillis(int request) {
    return rows[request * FIELDS + CANCEL_AFTER];
  }

  /** The last arrival; 0 if there is none. */
  public long lastArrivalMillis() {
    return size() == 0 ? 0 : arrivalMillis(size() - 1);
  }

  /** The date and time of time 0, if the trace has one. */
  public Optional<Instant> startsAt() {
    return Optional.ofNullable(startsAt);
  }

  /** How many requests arrive before the time. */
  public int countBefore(long millis) {
    int low = 0;
    int high = size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (arrivalMillis(middle) < millis) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** The requests that arrive from one time until just before another, with the first as time 0. */
  public Trace slice(long fromMillis, long toMillis) {
    int first = countBefore(fromMillis);
    long[] part =
        Arrays.copyOfRange(rows, first * FIELDS, Math.max(first, countBefore(toMillis)) * FIELDS);
    for (int row = 0; row < part.length; row += FIELDS) {
      part[row + ARRIVAL] -= fromMillis;
    }
    return new Trace(part, startsAt == null ? null : startsAt.plusMillis(fromMillis));
  }

  /** Takes requests in any order; those that arrive together keep the order they were added in. */
  public static final class Builder {
    private long[] rows = new long[64 * FIELDS];
    private int length;
    private boolean sorted = true;
    private @Nullable Instant startsAt;

    private Builder() {}

    public Builder startsAt(Instant timeZero) {
      startsAt = timeZero;
      return this;
    }

    public Builder add(long arrivalMillis, long durationMillis) {
      return add(arrivalMillis, durationMillis, 0);
    }

    public Builder add(long arrivalMillis, long durationMillis, long tokens) {
      return add(arrivalMillis, durationMillis, tokens, NOT_CANCELLED);
    }

    public Builder add(
        long arrivalMillis, long durationMillis, long tokens, long cancelAfterMillis) {
      if (arrivalMillis < 0 || durationMillis < 0 || tokens < 0) {
        throw new IllegalArgumentException(
            "a request's arrival, duration and tokens cannot be negative");
      }
      if (length == rows.length) {
        rows = Arrays.copyOf(rows, 2 * length);
      }
      sorted &= length == 0 || rows[length - FIELDS + ARRIVAL] <= arrivalMillis;
      rows[length + ARRIVAL] = arrivalMillis;
      rows[length + DURATION] = durationMillis;
      rows[length + TOKENS] = tokens;
      rows[length + CANCEL_AFTER] = Math.max(cancelAfterMillis, NOT_CANCELLED);
      length += FIELDS;
      return this;
    }

    public Trace build() {
      if (sorted) {
        return new Trace(Arrays.copyOf(rows, length), startsAt);
      }
      int[] order =
          IntStream.range(0, length / FIELDS)
              .boxed()
              .sorted(Comparator.comparingLong(request -> rows[request * FIELDS + ARRIVAL]))
              .mapToInt(Integer::intValue)
              .toArray();
      long[] ordered = new long[length];
      for (int request = 0; request < order.length; request++) {
        System.arraycopy(rows, order[request] * FIELDS, ordered, request * FIELDS, FIELDS);
      }
      return new Trace(ordered, startsAt);
    }
  }
}
