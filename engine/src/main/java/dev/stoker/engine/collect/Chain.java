package dev.stoker.engine.collect;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A list in order of joining, whose members carry their own links, so that joining and leaving cost
 * the same at any size. Members that join in time order make it a timer queue: only the first can
 * be due.
 */
public final class Chain<T> {
  /** A member's place in at most one chain. */
  public static final class Link<T> {
    private final T member;
    private @Nullable Chain<T> chain;
    private @Nullable Link<T> before;
    private @Nullable Link<T> after;

    public Link(T member) {
      this.member = member;
    }

    public boolean isLinked() {
      return chain != null;
    }

    public @Nullable T next() {
      return after == null ? null : after.member;
    }

    public void leave() {
      if (chain == null) {
        return;
      }
      if (before == null) {
        chain.first = after;
      } else {
        before.after = after;
      }
      if (after == null) {
        chain.last = before;
      } else {
        after.before = before;
      }
      chain.size--;
      chain = null;
      before = null;
      after = null;
    }
  }

  private @Nullable Link<T> first;
  private @Nullable Link<T> last;
  private int size;

  /** Moves the link to this chain's end, out of any chain it was in. */
  public void append(Link<T> link) {
    link.leave();
    link.chain = this;
    link.before = last;
    if (last == null) {
      first = link;
    } else {
      last.after = link;
    }
    last = link;
    size++;
  }

  public @Nullable T first() {
    return first == null ? null : first.member;
  }

  public int size() {
    return size;
  }

  public boolean isEmpty() {
    return size == 0;
  }

  /** A copy, safe to walk while members leave. */
  public List<T> toList() {
    List<T> members = new ArrayList<>(size);
    for (Link<T> link = first; link != null; link = link.after) {
      members.add(link.member);
    }
    return members;
  }
}
