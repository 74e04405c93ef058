package dev.stoker.gateway.dashboard;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Percentiles;
import java.util.function.ToDoubleFunction;

/** What is charted of a view. NaN is no value. The page knows each by its name in lower case. */
enum Measure {
  IN_FLIGHT(view -> view.getLoad().getQueued() + view.getLoad().getRunning()),
  QUEUED(view -> view.getLoad().getQueued()),
  WANTED(AppView::getWanted),
  READY(view -> view.getLoad().getReady()),
  WAIT_P95(view -> p95(view.getWaits())),
  DURATION_P95(view -> p95(view.getDurations())),
  COLD_START(
      view -> view.getColdStartMillis() == null ? Double.NaN : view.getColdStartMillis() / 1e3),
  CPU_CORES(view -> view.getCpuMillicores() / 1e3),
  MEMORY_BYTES(view -> (double) view.getMemoryBytes());

  @SuppressWarnings("ImmutableEnumChecker") // None of the functions has state.
  private final ToDoubleFunction<AppView> read;

  Measure(ToDoubleFunction<AppView> read) {
    this.read = read;
  }

  @SuppressWarnings("EnumOrdinal") // Ordinals index arrays in memory and are never stored.
  static float[] of(AppView view) {
    Measure[] all = values();
    float[] values = new float[all.length];
    for (Measure measure : all) {
      values[measure.ordinal()] = (float) measure.read.applyAsDouble(view);
    }
    return values;
  }

  /** Whether it describes the last minute or two, and so lapses when no view follows. */
  boolean lapses() {
    return this == WAIT_P95 || this == DURATION_P95;
  }

  private static double p95(Percentiles recent) {
    return recent.getCount() == 0 ? Double.NaN : recent.getP95Millis() / 1e3;
  }
}
