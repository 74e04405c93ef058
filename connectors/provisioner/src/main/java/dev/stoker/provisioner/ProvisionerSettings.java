package dev.stoker.provisioner;

import dev.stoker.provisioner.machines.Inventory;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How one provisioner runs.
 *
 * @param id names it in the log; it must be the same after a restart, and no other's
 * @param host the name by which an operator drains it
 * @param workerBootstrap Kafka's address as runners reach it, if not as the provisioner does
 * @param embedded whether it is part of {@code stoker dev}, whose runners end with it
 */
public record ProvisionerSettings(
    String id,
    String host,
    Inventory inventory,
    Path stateDirectory,
    @Nullable Path secretsDirectory,
    @Nullable String workerBootstrap,
    boolean embedded) {

  public ProvisionerSettings {
    if (!id.matches("[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")) {
      throw new ProvisionerException(
          "the id '" + id + "' must be 1 to 100 letters, digits, '.', '_' or '-'; set --id");
    }
    if (!host.matches("[A-Za-z0-9][A-Za-z0-9_.-]{0,252}")) {
      throw new ProvisionerException(
          "the host '" + host + "' must be 1 to 253 letters, digits, '.', '_' or '-'; set --host");
    }
  }
}
