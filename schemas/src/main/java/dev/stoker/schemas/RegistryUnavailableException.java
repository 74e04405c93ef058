package dev.stoker.schemas;

/** The Schema Registry is down or refuses us. This says nothing about the record: try it again. */
public final class RegistryUnavailableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  RegistryUnavailableException(String message) {
    super(message);
  }

  RegistryUnavailableException(String message, Throwable cause) {
    super(message, cause);
  }
}
