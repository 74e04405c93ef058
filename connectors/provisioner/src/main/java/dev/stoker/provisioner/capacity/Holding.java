package dev.stoker.provisioner.capacity;

import dev.stoker.avro.Placement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Capacity that one runner has, or has been offered. */
final class Holding {
  enum Stage {
    OFFERED,
    LAUNCHED,
    /** Draining or stopping: it will be free without anyone's asking. */
    LEAVING
  }

  final String app;
  final String runner;
  final int size;
  final List<String> gpuIds;
  final int port;
  Stage stage = Stage.OFFERED;

  /** Whether its app has a reservation on its machine. */
  boolean reserved;

  /** When it was launched or, while it is an offer, last asked for. */
  long since;

  /** What the engine was offered; absent for an adopted runner. */
  @Nullable Placement placement;

  Holding(String app, String runner, int size, List<String> gpuIds, int port, long since) {
    this.app = app;
    this.runner = runner;
    this.size = size;
    this.gpuIds = gpuIds;
    this.port = port;
    this.since = since;
  }
}
