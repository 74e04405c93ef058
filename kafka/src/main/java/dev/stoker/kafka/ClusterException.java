package dev.stoker.kafka;

/** Kafka cannot be used as configured. The message is one line, fit for an operator. */
public final class ClusterException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ClusterException(String message) {
    super(message);
  }

  public ClusterException(String message, Throwable cause) {
    super(message, cause);
  }
}
