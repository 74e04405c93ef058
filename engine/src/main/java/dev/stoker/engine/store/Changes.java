package dev.stoker.engine.store;

import dev.stoker.engine.StateSink;
import dev.stoker.engine.collect.Chain;
import java.util.ArrayList;
import java.util.List;

/**
 * The entities changed since the last drain. One that comes and goes between two drains leaves no
 * trace, so a short request costs the store nothing and a host that never drains leaks nothing.
 */
public final class Changes {
  private final Chain<Entity> changed = new Chain<>();
  private final List<String> removed = new ArrayList<>();

  public void changed(Entity entity) {
    if (!entity.changed.isLinked()) {
      changed.append(entity.changed);
    }
  }

  public void removed(Entity entity) {
    entity.changed.leave();
    if (entity.stored) {
      entity.stored = false;
      removed.add(entity.key());
    }
  }

  /** Notes that the entity is exactly as the store has it. */
  public void restored(Entity entity) {
    entity.changed.leave();
    entity.stored = true;
  }

  public void drain(StateSink sink) {
    // Removals go first, because a key may have been taken again since.
    removed.forEach(sink::remove);
    removed.clear();
    for (Entity entity = changed.first(); entity != null; entity = changed.first()) {
      sink.put(entity.key(), entity.encode());
      restored(entity);
    }
  }
}
