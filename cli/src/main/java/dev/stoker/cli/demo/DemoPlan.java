package dev.stoker.cli.demo;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Profile;
import dev.stoker.lab.trace.Trace;
import java.util.Arrays;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;

/** The demo's traffic, and settings that suit it on a small machine. */
final class DemoPlan {
  /** Each runner is two JVMs here, and shares the machine with Kafka. */
  static final int MOST_RUNNERS = 4;

  private static final int KEEP_ALIVE_SECONDS = 5;
  private static final int CYCLE_SECONDS = 25;
  private static final double SHARE_OF_LOAD_THAT_FITS = 0.9;

  private DemoPlan() {}

  /** A trickle, a burst, a trickle and a silence, over and over. It is the same on every run. */
  static Trace bursts(long lengthMillis) {
    var random = new Random(1);
    Trace.Builder trace = Trace.builder();
    for (long second = 0; second * 1000 < lengthMillis; second++) {
      long phase = second % CYCLE_SECONDS;
      int requests = phase < 5 ? 1 : phase < 11 ? 10 : phase < 15 ? 2 : 0;
      for (int i = 0; i < requests; i++) {
        trace.add(
            second * 1000 + i * 1000L / requests,
            500 + random.nextInt(1000),
            20 + random.nextInt(60));
      }
    }
    return trace.build();
  }

  /** The trace from its first arrival, with arrivals and durations sped up, and cut to a length. */
  static Trace played(Trace trace, double speed, long lengthMillis) {
    Trace.Builder played = Trace.builder();
    for (int i = 0; i < trace.size(); i++) {
      long arrival = Math.round((trace.arrivalMillis(i) - trace.arrivalMillis(0)) / speed);
      if (arrival < lengthMillis) {
        played.add(arrival, Math.round(trace.durationMillis(i) / speed), trace.tokens(i));
      }
    }
    return played.build();
  }

  /** fal's rules, with enough slots that the few runners carry all but the tallest bursts. */
  static AppConfig settingsFor(Trace trace) {
    int[] inFlight = new int[trace.size()];
    var ends = new PriorityQueue<Long>();
    for (int i = 0; i < trace.size(); i++) {
      while (!ends.isEmpty() && ends.peek() <= trace.arrivalMillis(i)) {
        ends.remove();
      }
      ends.add(trace.arrivalMillis(i) + trace.durationMillis(i));
      inFlight[i] = ends.size();
    }
    Arrays.sort(inFlight);
    int load = inFlight[(int) (SHARE_OF_LOAD_THAT_FITS * (inFlight.length - 1))];
    int slots = Math.min(256, (load + MOST_RUNNERS - 1) / MOST_RUNNERS);
    Map<String, String> settings =
        Map.of(
            "max_runners", String.valueOf(MOST_RUNNERS),
            "slots", String.valueOf(slots),
            "keep_alive", String.valueOf(KEEP_ALIVE_SECONDS));
    return Settings.change(Settings.defaults(Profile.FAL), settings).config();
  }
}
