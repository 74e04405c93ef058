package dev.stoker.gateway.results;

import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.schemas.internal.Derived;
import org.jspecify.annotations.Nullable;

/** What a request's records mean, and which of two is the later. */
public final class Statuses {
  private static final int UNDECIDED = 0;

  private Statuses() {}

  /** Stands for a request that is in the log, but that the engine has not yet reached. */
  public static Result undecided(RequestKey key, Priority priority, long offset, long time) {
    return Result.newBuilder()
        .setApp(key.app())
        .setRequestId(key.id())
        .setStatus(RequestStatus.QUEUED)
        .setPriority(priority)
        .setSubmittedOffset(offset)
        .setLogOffset(offset)
        .setVersion(UNDECIDED)
        .setTime(time)
        .setSubmittedAt(time)
        .build();
  }

  public static boolean isUndecided(Result result) {
    return result.getVersion() == UNDECIDED;
  }

  /** Whether it was turned away at admission. */
  public static boolean isRefusal(Result result) {
    return result.getStatus() == RequestStatus.FAILED && result.getVersion() == 1;
  }

  /** Whether its answer can be delivered, or will never come. */
  public static boolean isAnswerable(Result result) {
    return Derived.isFinal(result) || result.getResponse() != null;
  }

  /** False for the repeats that a reader of uncommitted records sees after a controller's crash. */
  static boolean supersedes(Result next, @Nullable Result known) {
    if (known == null) {
      return true;
    }
    if (isUndecided(next)) {
      // A repeated submission changes nothing, unless the earlier one was refused.
      return isRefusal(known) && next.getSubmittedOffset() > known.getSubmittedOffset();
    }
    if (isUndecided(known)) {
      return !isRefusal(next) || next.getSubmittedOffset() >= known.getSubmittedOffset();
    }
    return next.getSubmittedOffset() != known.getSubmittedOffset()
        ? next.getSubmittedOffset() > known.getSubmittedOffset()
        : next.getVersion() > known.getVersion();
  }
}
