package dev.stoker.gateway.body;

import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;

/** Makes spools, and bounds the memory and the disk that they use together. */
public final class Spools {
  private final Path directory;
  final Allowance memory;
  final Allowance disk;

  public Spools(Path directory, long memoryBytes, long diskBytes) {
    this.directory = directory;
    this.memory = new Allowance(memoryBytes);
    this.disk = new Allowance(diskBytes);
  }

  public Spool create() {
    return new Spool(this);
  }

  public long heldBytes() {
    return memory.used.get() + disk.used.get();
  }

  Path directory() {
    return directory;
  }

  static final class Allowance {
    private final long limit;
    private final AtomicLong used = new AtomicLong();

    private Allowance(long limit) {
      this.limit = limit;
    }

    boolean take(long bytes) {
      if (used.addAndGet(bytes) > limit) {
        giveBack(bytes);
        return false;
      }
      return true;
    }

    void giveBack(long bytes) {
      used.addAndGet(-bytes);
    }
  }
}
