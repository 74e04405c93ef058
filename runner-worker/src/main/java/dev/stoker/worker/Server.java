package dev.stoker.worker;

import java.util.OptionalInt;
import java.util.function.LongSupplier;

/** The model server, as far as the worker has a hold on it. */
interface Server {
  ServerPort port();

  ProcessTree tree();

  /** Its exit code, once it is known to have ended. */
  OptionalInt exitCode();

  /** Sends SIGTERM. */
  void terminate();

  /** Once no request is in flight: waits until it has gone, or until the deadline. */
  void awaitEnd(LongSupplier deadlineMillis);

  /** Sends SIGKILL to all that is left. */
  void kill();
}
