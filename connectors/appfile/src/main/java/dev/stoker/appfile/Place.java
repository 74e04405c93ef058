package dev.stoker.appfile;

/** Where a value was written: a file and a line, a whole file (line 0), or no file at all. */
record Place(String file, int line) {
  static final Place NO_FILE = new Place("", 0);

  Place atLine(int other) {
    return new Place(file, other);
  }

  String say(String message) {
    return file.isEmpty() ? message : this + ": " + message;
  }

  ConfigException error(String message) {
    return new ConfigException(say(message));
  }

  @Override
  public String toString() {
    return line > 0 ? file + ":" + line : file;
  }
}
