package dev.stoker.cli.common;

import dev.stoker.kafka.support.LockedDirectory;
import java.io.IOException;
import org.rocksdb.NativeLibraryLoader;

/**
 * Left to itself, RocksDB unpacks 15 MB into the temporary folder, which each kill leaves there.
 */
public final class RocksLibrary {
  private RocksLibrary() {}

  /** Call before anything uses RocksDB. A library that is loaded no longer needs its file. */
  public static void load() {
    // RocksDB's own setting, for a temporary folder that is mounted noexec.
    if (System.getenv("ROCKSDB_SHAREDLIB_DIR") != null) {
      return;
    }
    try (var directory = LockedDirectory.temporary()) {
      NativeLibraryLoader.getInstance().loadLibrary(directory.path().toString());
    } catch (IOException e) {
      throw new CommandException("cannot unpack RocksDB: " + e.getMessage(), e);
    }
  }
}
