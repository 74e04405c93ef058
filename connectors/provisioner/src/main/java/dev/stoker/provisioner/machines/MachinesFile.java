package dev.stoker.provisioner.machines;

import dev.stoker.appfile.ConfigException;
import dev.stoker.appfile.TomlFiles;
import dev.stoker.avro.Tier;
import dev.stoker.provisioner.ProvisionerException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.tomlj.TomlTable;

/** Reads a machines file. Every error is one line that names the place. */
public final class MachinesFile {
  private static final int MAX_UNITS = 100_000;
  private static final int MAX_SECONDS = 30 * 86_400;
  private static final String NAME = "[A-Za-z0-9][A-Za-z0-9_.-]{0,62}";

  private MachinesFile() {}

  public static Inventory read(Path file) {
    Path directory = file.toAbsolutePath().resolveSibling("");
    try {
      return inventory(file.toString(), TomlFiles.read(file, "a machines file"), directory);
    } catch (ConfigException e) {
      throw new ProvisionerException(String.valueOf(e.getMessage()), e);
    }
  }

  private static Inventory inventory(String file, TomlTable toml, Path directory) {
    if (toml.isEmpty()) {
      // Taken as no file, it would let runners share GPUs that the operator meant to declare.
      throw new ProvisionerException(file + ": it declares nothing; add a [[machine]] table");
    }
    Section root =
        new Section(file, toml, 1)
            .only(
                "backend", "max_runners", "machine", "volumes", "sharing", "docker", "kubernetes");
    BackendKind backend = choice(root, "backend", BackendKind.PROCESS);
    for (BackendKind other : List.of(BackendKind.DOCKER, BackendKind.KUBERNETES)) {
      String name = lower(other);
      if (backend != other && root.get(name) != null) {
        throw root.error(name, "[%s] needs backend = \"%s\" at the top".formatted(name, name));
      }
    }
    if (backend == BackendKind.KUBERNETES) {
      root.section("kubernetes").requiredText("worker_image");
    }
    return new Inventory(
        backend,
        machines(root, backend),
        volumes(root.section("volumes"), backend, directory),
        sharing(root.section("sharing")),
        docker(root.section("docker")),
        kubernetes(root.section("kubernetes")));
  }

  private static List<Machine> machines(Section root, BackendKind backend) {
    List<Section> sections = root.sections("machine");
    if (sections.isEmpty()) {
      return List.of(
          Machine.elastic(root.number("max_runners", Inventory.DEFAULT_MAX_RUNNERS, 1, MAX_UNITS)));
    }
    if (root.get("max_runners") != null) {
      throw root.error("max_runners", "max_runners applies only without [[machine]] tables");
    }
    List<Machine> machines = new ArrayList<>();
    Set<String> gpus = new HashSet<>();
    Set<String> names = new HashSet<>();
    for (Section section : sections) {
      Machine machine = machine(section, backend);
      for (String gpu : machine.gpuIds()) {
        if (!gpus.add(gpu.toLowerCase(Locale.ROOT))) {
          throw section.error("gpus", "GPU " + gpu + " is declared twice");
        }
      }
      if (gpus.stream().map(gpu -> gpu.matches("\\d+")).distinct().count() > 1) {
        throw section.error(
            "gpus", "name all GPUs by index or all by UUID: mixed, one could be named twice");
      }
      if (!names.add(machine.type().toLowerCase(Locale.ROOT) + "/" + machine.tier())) {
        throw section.error("type", machine.type() + " is declared twice for the same tier");
      }
      machines.add(machine);
    }
    return List.copyOf(machines);
  }

  private static Machine machine(Section section, BackendKind backend) {
    section.only(
        "type", "aliases", "tier", "gpus", "count", "reserved", "node_selector", "tolerations");
    String type = section.requiredText("type");
    boolean hasGpus = section.get("gpus") != null;
    if (hasGpus == (section.get("count") != null)) {
      throw section.error("count", "give " + type + " either gpus or, if it has none, a count");
    }
    boolean pods = backend == BackendKind.KUBERNETES;
    for (String key : List.of("node_selector", "tolerations")) {
      if (!pods && section.get(key) != null) {
        throw section.error(key, key + " needs backend = \"kubernetes\" at the top");
      }
    }
    List<String> gpuIds = hasGpus && !pods ? gpuIds(section) : List.of();
    int units =
        gpuIds.isEmpty()
            ? section.number(hasGpus ? "gpus" : "count", 1, 1, MAX_UNITS)
            : gpuIds.size();
    Section selector = section.section("node_selector");
    Map<String, String> labels = new TreeMap<>();
    selector.keys().forEach(label -> labels.put(label, selector.requiredText(label)));
    return new Machine(
        type,
        section.names("aliases"),
        choice(section, "tier", Tier.PROTECTED),
        hasGpus ? Machine.Kind.GPU : Machine.Kind.PLAIN,
        units,
        gpuIds,
        reservations(section, units),
        labels,
        section.names("tolerations"));
  }

  private static List<String> gpuIds(Section section) {
    if (section.get("gpus") instanceof Long) {
      int count = section.number("gpus", 1, 1, 1024);
      return IntStream.range(0, count).mapToObj(Integer::toString).toList();
    }
    List<String> ids = section.names("gpus");
    if (ids.isEmpty() || !ids.stream().allMatch(id -> id.matches("0|[1-9]\\d*|(GPU|MIG)-\\S+"))) {
      throw section.error("gpus", "gpus must list indexes or UUIDs, as nvidia-smi -L prints them");
    }
    return ids;
  }

  private static Map<String, Integer> reservations(Section machine, int units) {
    Section section = machine.section("reserved");
    Map<String, Integer> reserved = new TreeMap<>();
    long total = 0;
    for (String app : section.keys()) {
      if (!app.matches(NAME)) {
        throw section.error(app, "'" + app + "' is not an app's name");
      }
      int amount = section.number(app, 0, 0, MAX_UNITS);
      reserved.put(app, amount);
      total += amount;
    }
    if (total > units) {
      throw machine.error(
          "reserved", "%s are reserved, but the machine has %s".formatted(total, units));
    }
    return reserved;
  }

  private static Map<String, Volume> volumes(Section all, BackendKind backend, Path directory) {
    Map<String, Volume> volumes = new TreeMap<>();
    for (String name : all.keys()) {
      if (!name.matches(NAME)) {
        throw all.error(name, "a volume's name is up to 63 letters, digits, '-', '_' or '.'");
      }
      Section section = all.section(name).only("path", "volume", "read_only", "apps");
      String path = section.text("path");
      if ((path == null) == (section.get("volume") == null)) {
        throw all.error(name, "give the volume " + name + " either a path or a volume");
      }
      String source =
          path == null
              ? section.requiredText("volume")
              : directory.resolve(path).normalize().toString();
      if (path == null && (backend == BackendKind.PROCESS || source.contains("/"))) {
        throw section.error(
            "volume", "volume names a Docker volume or a claim; for a directory use path");
      }
      volumes.put(name, new Volume(name, source, section.flag("read_only"), section.names("apps")));
    }
    return volumes;
  }

  private static Inventory.Sharing sharing(Section section) {
    section.only("reclaim_after_seconds", "turn_seconds");
    Inventory.Sharing usual = Inventory.Sharing.DEFAULT;
    return new Inventory.Sharing(
        millis(section, "reclaim_after_seconds", usual.reclaimAfterMillis()),
        millis(section, "turn_seconds", usual.turnMillis()));
  }

  private static Inventory.Docker docker(Section section) {
    section.only("host", "network", "java_home", "shared_memory_mib");
    return new Inventory.Docker(
        section.text("host"),
        section.text("network"),
        section.text("java_home"),
        sharedMemory(section, Inventory.Docker.DEFAULT.sharedMemoryBytes()));
  }

  private static Inventory.Kubernetes kubernetes(Section section) {
    section.only(
        "namespace",
        "worker_image",
        "secret",
        "worker_secret",
        "service_account",
        "runtime_class",
        "schedule_timeout_seconds",
        "shared_memory_mib");
    Inventory.Kubernetes usual = Inventory.Kubernetes.DEFAULT;
    return new Inventory.Kubernetes(
        section.text("namespace"),
        section.text("worker_image"),
        section.text("secret", usual.secret()),
        section.text("worker_secret"),
        section.text("service_account", usual.serviceAccount()),
        section.text("runtime_class"),
        millis(section, "schedule_timeout_seconds", usual.scheduleTimeoutMillis()),
        sharedMemory(section, usual.sharedMemoryBytes()));
  }

  private static long sharedMemory(Section section, long fallbackBytes) {
    return (long) section.number("shared_memory_mib", (int) (fallbackBytes >> 20), 1, 1 << 24)
        << 20;
  }

  private static long millis(Section section, String key, long fallbackMillis) {
    return 1000L * section.number(key, (int) (fallbackMillis / 1000), 1, MAX_SECONDS);
  }

  private static <E extends Enum<E>> E choice(Section section, String key, E fallback) {
    String text = section.text(key, fallback.name());
    List<E> choices = Arrays.asList(fallback.getDeclaringClass().getEnumConstants());
    for (E choice : choices) {
      if (choice.name().equalsIgnoreCase(text)) {
        return choice;
      }
    }
    List<String> names = choices.stream().map(MachinesFile::lower).toList();
    throw section.error(
        key, "%s is '%s'; it must be one of %s".formatted(key, text, String.join(", ", names)));
  }

  private static String lower(Enum<?> choice) {
    return choice.name().toLowerCase(Locale.ROOT);
  }
}
