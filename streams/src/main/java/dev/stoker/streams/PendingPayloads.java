package dev.stoker.streams;

import dev.stoker.avro.Payload;
import dev.stoker.engine.PayloadStore;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One app's payloads. A request that comes and goes between two commits never reaches the store.
 */
final class PendingPayloads implements PayloadStore {
  private final String app;
  private final AppStores stores;
  private final Map<String, Payload> added = new HashMap<>();
  private final Set<String> removed = new HashSet<>();

  PendingPayloads(String app, AppStores stores) {
    this.app = app;
    this.stores = stores;
  }

  @Override
  public void put(String requestId, Payload payload) {
    added.put(requestId, payload);
  }

  @Override
  public @Nullable Payload get(String requestId) {
    Payload fresh = added.get(requestId);
    return fresh != null || removed.contains(requestId) ? fresh : stores.payload(app, requestId);
  }

  @Override
  public void remove(String requestId) {
    if (added.remove(requestId) == null) {
      removed.add(requestId);
    }
  }

  void save() {
    removed.forEach(requestId -> stores.removePayload(app, requestId));
    added.forEach((requestId, payload) -> stores.putPayload(app, requestId, payload));
    discard();
  }

  void discard() {
    removed.clear();
    added.clear();
  }
}
