package dev.stoker.engine.request;

import dev.stoker.engine.collect.Chain;
import dev.stoker.engine.state.RequestState;
import dev.stoker.engine.store.Entity;
import dev.stoker.engine.store.StateCodec;
import java.nio.ByteBuffer;

/** A request that is queued or running. */
public final class OpenRequest extends Entity {
  public static final String KEY_PREFIX = "request/";

  /** One death can be bad luck; after two, the request may be the cause. */
  private static final int CRASHES_BEFORE_SUSPICION = 2;

  public final RequestState state;

  /** Its place in a lane of the queue, or among all running requests. */
  final Chain.Link<OpenRequest> place = new Chain.Link<>(this);

  /** Its place among requests too new to count as demand, or among its runner's requests. */
  public final Chain.Link<OpenRequest> side = new Chain.Link<>(this);

  public OpenRequest(RequestState state) {
    this.state = state;
  }

  public String id() {
    return state.getId();
  }

  public boolean isRunning() {
    return state.getRunner() != null;
  }

  /** Suspects never share a runner, so one that kills runners cannot take the others with it. */
  public boolean isSuspect() {
    return state.getCrashes() >= CRASHES_BEFORE_SUSPICION;
  }

  @Override
  public String key() {
    return KEY_PREFIX + id();
  }

  @Override
  public ByteBuffer encode() {
    return StateCodec.encode(RequestState.getEncoder(), state);
  }
}
