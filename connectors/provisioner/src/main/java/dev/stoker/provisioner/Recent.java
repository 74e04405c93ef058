package dev.stoker.provisioner;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Remembers something about the latest runners, for as long as a command might be repeated. */
final class Recent<V> {
  private static final int CAPACITY = 10_000;

  private final Map<String, V> byRunner = new LinkedHashMap<>();

  /** Whether the runner is new here; if it is not, its value stays. */
  boolean add(String runner, V value) {
    boolean added = byRunner.putIfAbsent(runner, value) == null;
    if (byRunner.size() > CAPACITY) {
      byRunner.remove(byRunner.keySet().iterator().next());
    }
    return added;
  }

  @Nullable V get(String runner) {
    return byRunner.get(runner);
  }
}
