package dev.stoker.schemas.internal;

import dev.stoker.avro.Load;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;

/** What follows from a record's fields. The generated types can have no methods of their own. */
public final class Derived {
  private Derived() {}

  /** Whether this is the request's outcome. */
  public static boolean isFinal(Result result) {
    return result.getStatus() != RequestStatus.QUEUED
        && result.getStatus() != RequestStatus.RUNNING;
  }

  /** Runners in every phase. */
  public static int runners(Load load) {
    return load.getPending() + load.getStarting() + load.getReady() + load.getDraining();
  }
}
