package dev.stoker.provisioner.machines;

import java.util.List;

/**
 * Storage that apps may ask for by name.
 *
 * @param source a host directory, or the name of a Docker volume or a PersistentVolumeClaim
 * @param apps the apps that may use it; empty means all
 */
public record Volume(String name, String source, boolean readOnly, List<String> apps) {
  public boolean isDirectory() {
    return source.startsWith("/");
  }

  public boolean openTo(String app) {
    return apps.isEmpty() || apps.contains(app);
  }
}
