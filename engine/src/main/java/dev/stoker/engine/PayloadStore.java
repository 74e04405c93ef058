package dev.stoker.engine;

import dev.stoker.avro.Payload;
import dev.stoker.engine.collect.Lookup;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one app's request bodies apart from its hot state. No decision depends on a payload, so
 * replay may lack them.
 */
public interface PayloadStore {
  void put(String requestId, Payload payload);

  @Nullable Payload get(String requestId);

  void remove(String requestId);

  static PayloadStore inMemory() {
    Lookup<Payload> payloads = new Lookup<>();
    return new PayloadStore() {
      @Override
      public void put(String requestId, Payload payload) {
        payloads.put(requestId, payload);
      }

      @Override
      public @Nullable Payload get(String requestId) {
        return payloads.get(requestId);
      }

      @Override
      public void remove(String requestId) {
        payloads.remove(requestId);
      }
    };
  }
}
