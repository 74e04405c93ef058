package dev.stoker.engine.collect;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A hash table that cannot be walked, so that hash order cannot reach a decision. */
public final class Lookup<V> {
  private final Map<String, V> values = new HashMap<>();

  public @Nullable V get(String key) {
    return values.get(key);
  }

  public void put(String key, V value) {
    values.put(key, value);
  }

  public void remove(String key) {
    values.remove(key);
  }

  /** Removes the key only if it has this value. */
  public void remove(String key, V value) {
    values.remove(key, value);
  }
}
