package dev.stoker.engine.scaling;

/** What the pipeline and policies may know of an app's present requests and runners. */
public interface Pool {
  int queued();

  int running();

  /** Requests running, or queued for at least the scaling delay. */
  int counted();

  /** Runners that are pending or starting. */
  int starting();

  int ready();

  long cpuMillicores();

  long memoryBytes();

  /** The smoothed time from launch until ready; -1 until measured. */
  long coldStartMillis();
}
