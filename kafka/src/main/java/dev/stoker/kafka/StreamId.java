package dev.stoker.kafka;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.Direction;

/** Whose chunks: the caller's, or those of one attempt. */
public record StreamId(String app, String requestId, int attempt, Direction direction) {
  public static StreamId toRunner(String app, String requestId) {
    return new StreamId(app, requestId, 0, Direction.TO_RUNNER);
  }

  public static StreamId fromRunner(String app, String requestId, int attempt) {
    return new StreamId(app, requestId, attempt, Direction.FROM_RUNNER);
  }

  static StreamId of(Chunk chunk) {
    return new StreamId(
        chunk.getApp(), chunk.getRequestId(), chunk.getAttempt(), chunk.getDirection());
  }
}
