package dev.stoker.worker;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** The values of an app's secrets, which are kept out of the server's output. */
final class Secrets {
  private static final String MASK = "[secret]";

  /** Masking anything shorter would garble the log and show where the value occurs. */
  private static final int SHORTEST = 4;

  private final List<String> values;

  Secrets(Map<String, String> env) {
    values =
        Arrays.stream(env.getOrDefault(WorkerSettings.MASKED, "").split(",", -1))
            .flatMap(name -> env.getOrDefault(name, "").lines())
            .map(String::strip)
            .filter(value -> value.length() >= SHORTEST)
            .sorted(Comparator.comparingInt(String::length).reversed())
            .toList();
  }

  String mask(String line) {
    for (String value : values) {
      line = line.replace(value, MASK);
    }
    return line;
  }

  /** For a line that was cut short, perhaps in the middle of a secret. */
  String maskCut(String line) {
    String masked = mask(line);
    for (String value : values) {
      for (int length = value.length(); length >= SHORTEST; length--) {
        if (masked.regionMatches(masked.length() - length, value, 0, length)) {
          return masked.substring(0, masked.length() - length) + MASK;
        }
      }
    }
    return masked;
  }
}
