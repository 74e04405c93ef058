package dev.stoker.streams;

import dev.stoker.avro.Event;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.StateEntry;
import dev.stoker.engine.StateSink;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.WireFormat;
import dev.stoker.schemas.internal.BuiltInSchemas;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.streams.processor.api.ProcessingContext;
import org.apache.kafka.streams.state.KeyValueBytesStoreSupplier;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;

/**
 * One partition's changelogged stores. {@code state}, in memory, holds {@code <app>/<entity>} for
 * the engine and {@code /<app>} for the host. {@code payloads}, on disk because a queue of bodies
 * may not fit in memory, holds {@code <app>/<request>}.
 */
final class AppStores {
  static final String STATE = "state";
  static final String PAYLOADS = "payloads";

  private static final String SEPARATOR = "/";

  /** A payload is stored inside an event, so that it evolves with the log's schema. */
  private static final WireFormat<Event> PAYLOAD_FORMAT =
      new WireFormat<>(Topic.EVENTS, BuiltInSchemas.INSTANCE);

  private final KeyValueStore<String, byte[]> state;
  private final KeyValueStore<String, byte[]> payloads;

  AppStores(ProcessingContext context) {
    state = context.getStateStore(STATE);
    payloads = context.getStateStore(PAYLOADS);
  }

  static Set<StoreBuilder<?>> builders(int replication) {
    // Small segments, because only closed ones are compacted and a restore reads all the rest.
    Map<String, String> changelog =
        Map.of(
            "segment.bytes", String.valueOf(32 << 20),
            "segment.ms", String.valueOf(Duration.ofHours(1).toMillis()),
            "max.message.bytes", String.valueOf(4 << 20),
            "min.insync.replicas", replication >= 3 ? "2" : "1");
    return Set.of(
        logged(Stores.inMemoryKeyValueStore(STATE), changelog),
        logged(Stores.persistentKeyValueStore(PAYLOADS), changelog),
        new BeforeCommit.Builder());
  }

  private static StoreBuilder<?> logged(
      KeyValueBytesStoreSupplier store, Map<String, String> changelog) {
    return Stores.keyValueStoreBuilder(store, Serdes.String(), Serdes.ByteArray())
        .withLoggingEnabled(changelog);
  }

  List<StateEntry> entries(String app) {
    List<StateEntry> entries = new ArrayList<>();
    scan(app + SEPARATOR, (key, value) -> entries.add(new StateEntry(key, ByteBuffer.wrap(value))));
    return entries;
  }

  StateSink sink(String app) {
    return new StateSink() {
      @Override
      public void put(String key, ByteBuffer value) {
        state.put(app + SEPARATOR + key, Utils.toArray(value));
      }

      @Override
      public void remove(String key) {
        state.put(app + SEPARATOR + key, null);
      }
    };
  }

  Bookmark bookmark(String app) {
    byte[] stored = state.get(SEPARATOR + app);
    return stored == null ? Bookmark.NONE : Bookmark.decode(stored);
  }

  void putBookmark(String app, Bookmark bookmark) {
    state.put(SEPARATOR + app, bookmark.encode());
  }

  void forEachBookmark(BiConsumer<String, Bookmark> action) {
    scan(SEPARATOR, (app, value) -> action.accept(app, Bookmark.decode(value)));
  }

  @Nullable Payload payload(String app, String requestId) {
    byte[] stored = payloads.get(app + SEPARATOR + requestId);
    return stored == null
        ? null
        : ((RequestSubmitted) PAYLOAD_FORMAT.decode(stored).getBody()).getPayload();
  }

  void putPayload(String app, String requestId, Payload payload) {
    var holder = new RequestSubmitted();
    holder.setRequestId("");
    holder.setPayload(payload);
    holder.setKind(RequestKind.CALL);
    holder.setPriority(Priority.NORMAL);
    payloads.put(app + SEPARATOR + requestId, PAYLOAD_FORMAT.encode(new Event("", holder)));
  }

  void removePayload(String app, String requestId) {
    // Unlike delete, this does not first read the old value.
    payloads.put(app + SEPARATOR + requestId, null);
  }

  private void scan(String prefix, BiConsumer<String, byte[]> action) {
    try (var found = state.prefixScan(prefix, new StringSerializer())) {
      found.forEachRemaining(
          entry -> action.accept(entry.key.substring(prefix.length()), entry.value));
    }
  }
}
