package dev.stoker.streams;

import dev.stoker.kafka.ClusterException;
import dev.stoker.schemas.RegistryUnavailableException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Holds a record back during an outage, which is no fault of the record's. */
final class Patience {
  private static final Logger LOG = LoggerFactory.getLogger(Patience.class);
  private static final Duration RETRY = Duration.ofMillis(500);

  private volatile boolean stopping;

  /** Repeats the work until it succeeds, fails for another reason, or the controller stops. */
  <T> T outlast(Supplier<T> work) {
    for (boolean first = true; ; first = false) {
      try {
        return work.get();
      } catch (RegistryUnavailableException | ClusterException outage) {
        if (stopping) {
          throw outage;
        }
        if (first) {
          LOG.warn("holding a record back: {}", outage.getMessage());
        }
        LockSupport.parkNanos(RETRY.toNanos());
      }
    }
  }

  void stop() {
    stopping = true;
  }
}
