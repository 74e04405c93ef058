package dev.stoker.lab.tune;

import dev.stoker.avro.AppConfig;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a search came to.
 *
 * @param splitMillis where the earlier part of the trace ends and the later begins
 * @param frontier settings that nothing tried beats on both cost and lateness, cheapest first
 * @param cheapest the cheapest settings that met the goal on the earlier part, if any did
 * @param current the app as it is
 * @param objective the objective policy, given the same goal; null if slots are unlimited
 */
public record Tuning(
    Goal goal,
    long splitMillis,
    int earlierRequests,
    int laterRequests,
    int simulations,
    List<Entry> frontier,
    @Nullable Entry cheapest,
    Entry current,
    @Nullable Entry objective) {

  /** One configuration, on the part that it was chosen by and on the part that it never saw. */
  public record Entry(String settings, AppConfig config, Part earlier, Part later) {}

  /**
   * The figures of one part.
   *
   * @param waitMillis the wait at the goal's percentile, of the requests that started
   */
  public record Part(double runnerSeconds, double lateFraction, long waitMillis, boolean met) {}
}
