package dev.stoker.appfile;

/** A value that its type refuses. Whoever knows the key and the place words the error. */
final class BadValue extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String reason;
  private final int line;

  private BadValue(String reason, int line) {
    super(reason, null, false, false);
    this.reason = reason;
    this.line = line;
  }

  /** The type's own account of what it allows says it all. */
  static BadValue notAllowed() {
    return new BadValue("", 0);
  }

  /** The fault lies in one part of the value. */
  static BadValue because(String reason) {
    return new BadValue(reason, 0);
  }

  BadValue atLine(int partLine) {
    return new BadValue(reason, partLine);
  }

  ConfigException explain(String key, Object raw, String allowed, Place place) {
    Place exact = line > 0 ? place.atLine(line) : place;
    return reason.isEmpty()
        ? exact.error(key + " is " + Values.show(raw) + "; it must be " + allowed)
        : exact.error(key + ": " + reason);
  }
}
