package dev.stoker.engine.world;

import static dev.stoker.engine.world.Promise.require;

import dev.stoker.avro.Event;
import dev.stoker.avro.StateEntry;
import dev.stoker.engine.Engine;
import dev.stoker.engine.PayloadStore;
import dev.stoker.engine.StateSink;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A second engine on the same log, which is stored and restored as a failover would. */
final class Twin implements StateSink {
  private final Map<String, ByteBuffer> store = new TreeMap<>();
  private final PayloadStore payloads = PayloadStore.inMemory();
  private Engine engine = new Engine(World.APP, payloads);

  void follow(Event event, long time, long offset, Engine original, Recording expected) {
    Recording outputs = new Recording();
    engine.apply(event, time, offset, outputs);
    require(
        outputs.all.equals(expected.all),
        () -> "a restored engine gave " + outputs.all + " for " + expected.all);
    require(
        engine.nextDeadline() == original.nextDeadline(),
        () -> "a restored engine has another deadline");
  }

  void commit() {
    engine.drainChanges(this);
  }

  void failOver(Engine original) {
    commit();
    List<StateEntry> entries =
        store.entrySet().stream().map(e -> new StateEntry(e.getKey(), e.getValue())).toList();
    List<StateEntry> expected = original.snapshot();
    require(
        entries.equals(expected),
        () ->
            "the store is wrong about "
                + differing(entries, expected)
                + differing(expected, entries));
    engine = Engine.restore(World.APP, entries, payloads);
    require(
        !original.exists() || engine.view().equals(original.view()),
        () -> "a restored engine has another view");
  }

  @Override
  public void put(String key, ByteBuffer value) {
    store.put(key, value);
  }

  @Override
  public void remove(String key) {
    store.remove(key);
  }

  private static List<String> differing(List<StateEntry> these, List<StateEntry> those) {
    return these.stream().filter(entry -> !those.contains(entry)).map(StateEntry::getKey).toList();
  }
}
