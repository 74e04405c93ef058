package dev.stoker.engine.store;

import dev.stoker.engine.collect.Chain;
import java.nio.ByteBuffer;

/** Something that has a store entry of its own. */
public abstract class Entity {
  final Chain.Link<Entity> changed = new Chain.Link<>(this);
  boolean stored;

  public abstract String key();

  public abstract ByteBuffer encode();
}
