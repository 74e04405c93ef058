package dev.stoker.provisioner;

import dev.stoker.avro.Pair;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.Secrets;
import dev.stoker.provisioner.machines.BackendKind;
import dev.stoker.provisioner.machines.Inventory;
import dev.stoker.provisioner.machines.Volume;
import java.util.List;
import java.util.Optional;

/** Whether this provisioner has what a runner needs, capacity apart. Another one may. */
final class Requirements {
  private final Inventory inventory;
  private final Backend backend;
  private final Secrets secrets;

  Requirements(Inventory inventory, Backend backend, Secrets secrets) {
    this.inventory = inventory;
    this.backend = backend;
    this.secrets = secrets;
  }

  Optional<String> unmet(String app, RunnerSpec spec) {
    try {
      spec.getVolumes().forEach(reference -> mount(app, reference));
      // Kubernetes resolves secrets itself, so that the provisioner needs no right to read them.
      if (inventory.backend() != BackendKind.KUBERNETES) {
        secrets.resolve(app, spec.getSecrets());
      }
    } catch (ProvisionerException e) {
      return Optional.of(Supervisor.describe(e));
    }
    return Secrets.malformed(spec.getSecrets()).or(() -> backend.obstacle(spec));
  }

  List<Launch.Mount> mounts(String app, RunnerSpec spec) {
    return spec.getVolumes().stream().map(reference -> mount(app, reference)).toList();
  }

  private Launch.Mount mount(String app, Pair reference) {
    String name = reference.getName();
    Volume volume = inventory.volumes().get(name);
    if (volume == null) {
      throw new ProvisionerException(
          "no volume is named %s; declare [volumes.%s] in the machines file".formatted(name, name));
    }
    if (!volume.openTo(app)) {
      throw new ProvisionerException("the volume " + name + " is not open to " + app);
    }
    if (!reference.getValue().matches("/[^\\p{Cntrl}]+")) {
      throw new ProvisionerException("the volume " + name + " needs an absolute path to appear at");
    }
    return new Launch.Mount(volume, reference.getValue());
  }
}
