package dev.stoker.streams;

import dev.stoker.engine.Engine;
import java.nio.ByteBuffer;

/**
 * What the next owner of a partition must know of an app without loading its engine.
 *
 * @param offset of the last event applied
 * @param time the greatest timestamp applied
 * @param deadline when to append a tick
 * @param snapshotTime log time of the last snapshot
 * @param viewOwed whether the published view is behind the state
 */
record Bookmark(long offset, long time, long deadline, long snapshotTime, boolean viewOwed) {
  static final Bookmark NONE = new Bookmark(-1, 0, Engine.NEVER, 0, false);

  /** A later release may append fields; this one ignores them. */
  static Bookmark decode(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    return new Bookmark(in.getLong(), in.getLong(), in.getLong(), in.getLong(), in.get() != 0);
  }

  byte[] encode() {
    return ByteBuffer.allocate(4 * Long.BYTES + 1)
        .putLong(offset)
        .putLong(time)
        .putLong(deadline)
        .putLong(snapshotTime)
        .put((byte) (viewOwed ? 1 : 0))
        .array();
  }
}
