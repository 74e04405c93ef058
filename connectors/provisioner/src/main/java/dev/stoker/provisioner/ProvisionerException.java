package dev.stoker.provisioner;

/** A failure whose message names the cause and the cure, and holds no secret. */
public final class ProvisionerException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ProvisionerException(String message) {
    super(message);
  }

  public ProvisionerException(String message, Throwable cause) {
    super(message, cause);
  }
}
