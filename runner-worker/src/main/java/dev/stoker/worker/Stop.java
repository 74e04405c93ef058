package dev.stoker.worker;

import dev.stoker.avro.Shutdown;
import java.util.Locale;

/**
 * Why a worker ends.
 *
 * @param status the worker's own exit status
 * @param killAtMillis when the grace period ends, by {@link Threads#nowMillis}
 */
record Stop(int status, String cause, long killAtMillis) {
  static final int ASKED = 0;
  static final int SERVER_FAILED = 1;
  static final int BAD_SETTINGS = 2;
  static final int KAFKA_LOST = 3;

  private static final int SIGKILLED = 128 + 9;

  static Stop ordered(Shutdown order) {
    String reason = order.getReason().name().toLowerCase(Locale.ROOT).replace('_', ' ');
    return new Stop(ASKED, reason, Threads.nowMillis() + order.getGracePeriodMillis());
  }

  static Stop unordered(int status, String cause, WorkerSettings settings) {
    return new Stop(status, cause, Threads.nowMillis() + settings.gracePeriodMillis());
  }

  static Stop serverFailed(String cause) {
    return new Stop(SERVER_FAILED, cause, 0);
  }

  static String describeExit(int code) {
    return "the server exited with code "
        + code
        + (code == SIGKILLED ? " (SIGKILL, often for lack of memory)" : "");
  }
}
