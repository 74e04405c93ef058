package dev.stoker.worker;

/** A call or its answer cannot be carried, through no fault of the runner; no retry could help. */
final class Undeliverable extends Exception {
  private static final long serialVersionUID = 1;

  Undeliverable(String message) {
    super(message);
  }
}
