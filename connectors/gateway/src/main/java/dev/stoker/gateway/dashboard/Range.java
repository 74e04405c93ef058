package dev.stoker.gateway.dashboard;

import dev.stoker.gateway.http.HttpError;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** How far back a page looks, and how finely. */
enum Range {
  TEN_MINUTES("10m", 600_000, 2_000),
  HOUR("1h", 3_600_000, 10_000),
  DAY("24h", 86_400_000, 240_000);

  private final String label;
  final long lengthMillis;
  final long stepMillis;

  Range(String label, long lengthMillis, long stepMillis) {
    this.label = label;
    this.lengthMillis = lengthMillis;
    this.stepMillis = stepMillis;
  }

  static Range named(@Nullable String label) {
    return Arrays.stream(values())
        .filter(range -> label == null || range.label.equals(label))
        .findFirst()
        .orElseThrow(() -> HttpError.invalid("the range must be 10m, 1h or 24h"));
  }
}
