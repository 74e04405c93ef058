package dev.stoker.engine;

import java.nio.ByteBuffer;

/** Receives changes to one app's state, one entry per entity. */
public interface StateSink {
  void put(String key, ByteBuffer value);

  void remove(String key);
}
