package dev.stoker.lab.trace;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** A unit of time, with the words for it in headers and cells. */
@SuppressWarnings("ImmutableEnumChecker") // the lists are unmodifiable
public enum Unit {
  NS(1e-6, "nanoseconds", "ns", "nanos"),
  US(1e-3, "microseconds", "us", "micros", "\u03bcs"),
  MS(1, "milliseconds", "ms", "millis", "msec"),
  S(1e3, "seconds", "s", "sec", "secs"),
  MIN(6e4, "minutes", "min", "mins"),
  H(3.6e6, "hours", "h"),
  /** Spreadsheets store a date as a number of days. */
  D(8.64e7, "days", "d");

  private final double millis;
  private final List<String> words;

  Unit(double millis, String... words) {
    this.millis = millis;
    this.words = List.of(words);
  }

  static Optional<Unit> named(String word) {
    return Arrays.stream(values()).filter(unit -> unit.words.contains(word)).findAny();
  }

  double millis() {
    return millis;
  }

  String plural() {
    return words.get(0);
  }
}
