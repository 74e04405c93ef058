package dev.stoker.kafka.support;

import java.util.ArrayDeque;
import java.util.Deque;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What something has started. Closing closes each once, last first, even if another fails. */
public final class Parts implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Parts.class);

  private final String whole;
  private final Deque<AutoCloseable> parts = new ArrayDeque<>();

  /** The whole is named in warnings: "the gateway". */
  public Parts(String whole) {
    this.whole = whole;
  }

  public synchronized <T extends AutoCloseable> T add(T part) {
    parts.push(part);
    return part;
  }

  @Override
  public synchronized void close() {
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception e) {
        LOG.warn("part of {} did not stop cleanly: {}", whole, e.toString());
        LOG.debug("it failed here", e);
      }
    }
  }
}
