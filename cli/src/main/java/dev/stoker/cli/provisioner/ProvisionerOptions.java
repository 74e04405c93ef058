package dev.stoker.cli.provisioner;

import dev.stoker.cli.common.CommandException;
import dev.stoker.kafka.Cluster;
import dev.stoker.provisioner.Provisioner;
import dev.stoker.provisioner.ProvisionerSettings;
import dev.stoker.provisioner.machines.BackendKind;
import dev.stoker.provisioner.machines.Inventory;
import dev.stoker.provisioner.machines.MachinesFile;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A mixin for commands that run a provisioner. */
public final class ProvisionerOptions {
  @Option(
      names = "--machines",
      paramLabel = "FILE",
      order = 50,
      description =
          "The machines, GPUs, volumes and backend (default: up to "
              + Inventory.DEFAULT_MAX_RUNNERS
              + " local processes, which pass for any machine type).")
  private @Nullable Path machines;

  @Option(
      names = "--secrets",
      paramLabel = "DIR",
      order = 51,
      description = "A directory with one file for each secret that apps may name.")
  private @Nullable Path secrets;

  private @Nullable Inventory inventory;

  /** Reads and checks the files named, so that a mistake shows before anything is started. */
  public Inventory check() {
    if (secrets != null && !Files.isDirectory(secrets)) {
      throw new CommandException("--secrets " + secrets + " is not a directory");
    }
    if (inventory == null) {
      inventory =
          machines == null
              ? Inventory.undeclared(BackendKind.PROCESS)
              : MachinesFile.read(machines);
    }
    return inventory;
  }

  /** Starts the provisioner of {@code stoker dev}. Closing it stops its runners. */
  public Provisioner start(Cluster cluster, Path dataDirectory, MeterRegistry meters) {
    String host = hostName();
    Path state = dataDirectory.resolve("provisioner");
    return Provisioner.start(
        cluster,
        new ProvisionerSettings("dev-" + host, host, check(), state, secrets, null, true),
        meters);
  }

  @Nullable Path secrets() {
    return secrets;
  }

  /** The kernel's name where it tells it, since Java's own way waits on DNS. */
  static String hostName() {
    try {
      Path kernel = Path.of("/proc/sys/kernel/hostname");
      String name =
          Files.exists(kernel)
              ? Files.readString(kernel).strip()
              : InetAddress.getLocalHost().getHostName();
      return name.matches("[A-Za-z0-9][A-Za-z0-9_.-]{0,89}") ? name : "localhost";
    } catch (IOException e) {
      return "localhost";
    }
  }
}
