package dev.stoker.provisioner;

import dev.stoker.provisioner.backend.AtomicFiles;
import dev.stoker.provisioner.machines.BackendKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A file that names the backend for as long as it has runners. Another backend would not find them,
 * and would give their GPUs away.
 */
final class BackendInUse {
  private static final Logger LOG = LoggerFactory.getLogger(BackendInUse.class);
  private static final String KEY = "backend";

  private final Path file;
  private final String backend;
  private boolean inUse;

  /** Refuses if runners of another backend may be left. */
  BackendInUse(Path file, BackendKind kind, String host) throws IOException {
    this.file = file;
    this.backend = kind.name().toLowerCase(Locale.ROOT);
    String earlier = AtomicFiles.read(file).get(KEY);
    if (earlier != null && !earlier.equals(backend)) {
      throw new ProvisionerException(
          "runners of the backend %s may be left; start with that backend and run 'stoker drain %s --wait 10m' first, or delete %s if they are gone"
              .formatted(earlier, host, file));
    }
    inUse = earlier != null;
  }

  void set(boolean hasRunners) {
    if (hasRunners == inUse) {
      return;
    }
    inUse = hasRunners;
    try {
      if (hasRunners) {
        AtomicFiles.write(file, Map.of(KEY, backend));
      } else {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      LOG.warn("cannot update {}, which guards a change of backend", file, e);
    }
  }
}
