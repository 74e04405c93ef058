package dev.stoker.appfile;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Finds the real name that a mistyped one was meant to be. */
final class Nearest {
  private static final int LONGEST_COMPARED = 64;

  private Nearest() {}

  /** The closest name, however far; of equally close ones, the first. */
  static String to(String typed, Collection<String> names) {
    return names.stream().min(Comparator.comparingInt(name -> distance(typed, name))).orElseThrow();
  }

  /** The closest name, if a slip of the fingers explains the difference. */
  static Optional<String> slipOf(String typed, Collection<String> names) {
    int allowed = typed.length() < 6 ? 1 : 2;
    return names.isEmpty()
        ? Optional.empty()
        : Optional.of(to(typed, names)).filter(name -> distance(typed, name) <= allowed);
  }

  private static int distance(String typed, String name) {
    String start = typed.substring(0, Math.min(typed.length(), LONGEST_COMPARED));
    return LevenshteinDistance.getDefaultInstance()
        .apply(start.toLowerCase(Locale.ROOT), name.toLowerCase(Locale.ROOT));
  }
}
