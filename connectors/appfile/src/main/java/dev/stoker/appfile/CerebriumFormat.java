package dev.stoker.appfile;

import dev.stoker.appfile.Section.Entry;
import dev.stoker.avro.Profile;
import java.util.List;
import java.util.Optional;

/** A {@code cerebrium.toml}. */
final class CerebriumFormat {
  private static final String SCALING = "cerebrium.scaling";
  private static final int SLOTS_ON_CPU = 100;

  private final Reading app = new Reading("cerebrium.toml", Profile.CEREBRIUM);

  private CerebriumFormat() {}

  static boolean recognises(Section file) {
    return file.find("cerebrium").isPresent();
  }

  static Reading read(Section file) {
    var format = new CerebriumFormat();
    for (Entry entry : file.entries()) {
      switch (entry.key()) {
        case "cerebrium" -> format.tables(entry.asSection());
        case "scaling", "runner" -> format.app.settings(entry.asSection());
        default -> format.app.stranger(entry, List.of("cerebrium"), SCALING);
      }
    }
    file.section("cerebrium")
        .flatMap(c -> c.section("hardware"))
        .ifPresent(format::impliedByHardware);
    return format.app;
  }

  private void tables(Section cerebrium) {
    for (Entry entry : cerebrium.entries()) {
      switch (entry.key()) {
        case "deployment" -> deployment(entry.asSection());
        case "hardware" -> hardware(entry.asSection());
        case "scaling" -> app.settings(entry.asSection());
        case "runtime" -> runtimes(entry.asSection());
        default ->
            app.stranger(entry, List.of("deployment", "hardware", "scaling", "runtime"), SCALING);
      }
    }
  }

  private void deployment(Section deployment) {
    for (Entry entry : deployment.entries()) {
      switch (entry.key()) {
        case "name" -> app.name(entry);
        case "deployment_initialization_timeout" -> app.set(Setting.STARTUP_TIMEOUT, entry);
        default -> app.stranger(entry, List.of("name"), SCALING);
      }
    }
  }

  private void hardware(Section hardware) {
    for (Entry entry : hardware.entries()) {
      switch (entry.key()) {
        case "compute", "gpu" -> {
          if (!isCpu(entry)) {
            app.set(Setting.MACHINE_TYPE, entry);
          }
        }
        case "cpu", "memory", "compute_tier" -> app.trySetting(entry);
        case "gpu_count" -> {
          if (compute(hardware).filter(CerebriumFormat::isCpu).isPresent()) {
            app.ignore(entry);
          } else {
            app.set(Setting.GPUS, entry);
          }
        }
        default -> app.stranger(entry, List.of("compute", "gpu_count", "cpu", "memory"), SCALING);
      }
    }
  }

  private void impliedByHardware(Section hardware) {
    Optional<Entry> gpu = compute(hardware).filter(entry -> !isCpu(entry));
    Draft.Given gpus = app.draft.given().get(Setting.GPUS);
    if (gpu.isPresent()) {
      app.draft.imply(Setting.GPUS, 1, gpu.get().key(), gpu.get().place());
    } else if (gpus == null || gpus.value().equals(0)) {
      Place place = compute(hardware).map(Entry::place).orElse(hardware.place());
      app.draft.imply(Setting.SLOTS, SLOTS_ON_CPU, "CPU hardware", place);
    }
  }

  private void runtimes(Section runtimes) {
    for (Entry runtime : runtimes.entries()) {
      if (!runtime.key().equals("custom") && !runtime.key().equals("docker")) {
        app.stranger(runtime, List.of("custom"), SCALING);
        continue;
      }
      for (Entry entry : runtime.asSection().entries()) {
        switch (entry.key()) {
          case "port" -> app.set(Setting.PORT, entry);
          case "entrypoint" -> app.set(Setting.COMMAND, entry);
          case "healthcheck_endpoint" -> endpoint(Setting.HEALTH_PATH, entry);
          case "readycheck_endpoint" -> endpoint(Setting.READY_PATH, entry);
          default ->
              app.stranger(
                  entry,
                  List.of("port", "entrypoint", "healthcheck_endpoint", "readycheck_endpoint"),
                  SCALING);
        }
      }
    }
  }

  /** An empty endpoint asks for a check of the port alone, as no path does here. */
  private void endpoint(Setting setting, Entry entry) {
    if (!entry.raw().equals("")) {
      app.set(setting, entry);
    }
  }

  private static Optional<Entry> compute(Section hardware) {
    return hardware.find("compute").or(() -> hardware.find("gpu"));
  }

  private static boolean isCpu(Entry compute) {
    return Values.items(compute.raw()).stream().allMatch(type -> Values.isKeyword(type, "cpu"));
  }
}
