package dev.stoker.appfile;

import dev.stoker.appfile.Draft.Given;
import dev.stoker.appfile.Section.Entry;
import dev.stoker.avro.Profile;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.tomlj.TomlTable;

/** The {@code [tool.fal.apps.*]} tables of a {@code pyproject.toml}. The rest is not ours. */
final class FalFormat {
  private static final List<String> KEYS =
      List.of(
          "name",
          "machine_type",
          "num_gpus",
          "exposed_port",
          "image",
          "health_check",
          "secrets",
          "volumes");

  private FalFormat() {}

  static boolean recognises(Section file) {
    return file.find("tool").isPresent() || file.find("project").isPresent();
  }

  /** The apps' tables, so that a fault in one does not keep another from being read. */
  static List<Entry> apps(Section file) {
    List<Entry> apps =
        file.section("tool")
            .flatMap(tool -> tool.section("fal"))
            .flatMap(fal -> fal.section("apps"))
            .map(Section::entries)
            .orElse(List.of());
    if (apps.isEmpty()) {
      throw file.place().error("this pyproject.toml has no [tool.fal.apps.NAME] table");
    }
    return apps;
  }

  static boolean isNamed(Entry table, String name) {
    return table.key().equals(name)
        || (table.raw() instanceof TomlTable keys && name.equals(keys.get("name")));
  }

  static Reading read(Entry table) {
    var app = new Reading("fal pyproject.toml", Profile.FAL);
    Section section = table.asSection();
    if (section.find("name").isEmpty()) {
      app.name("the app's name", table.key(), table.place());
    }
    for (Entry entry : section.entries()) {
      switch (entry.key()) {
        case "name" -> app.name(entry);
        case "image" -> image(app, entry);
        case "health_check" -> healthCheck(app, entry.asSection());
        case "volumes" -> {
          Object volumes =
              RunnerTypes.VOLUMES_BY_PATH.parse(entry.key(), entry.raw(), entry.place());
          app.draft.put(
              Setting.VOLUMES, new Given(entry.key(), entry.raw(), volumes, entry.place()));
        }
        case "scaling", "runner" -> app.settings(entry.asSection());
        default -> {
          if (!app.trySetting(entry)) {
            app.stranger(entry, KEYS, section.path());
          }
        }
      }
    }
    Given types = app.draft.given().get(Setting.MACHINE_TYPE);
    if (types != null && RunnerTypes.strings(types.value()).stream().anyMatch(FalFormat::hasGpu)) {
      app.draft.imply(Setting.GPUS, 1, types.key(), types.place());
    }
    return app;
  }

  private static boolean hasGpu(String machineType) {
    return machineType.toUpperCase(Locale.ROOT).startsWith("GPU");
  }

  private static void image(Reading app, Entry image) {
    if (!(image.raw() instanceof TomlTable)) {
      app.set(Setting.IMAGE, image);
      return;
    }
    Section section = image.asSection();
    for (Entry entry : section.entries()) {
      switch (entry.key()) {
        case "image" -> app.set(Setting.IMAGE, entry);
        case "entrypoint", "cmd" -> {}
        default -> app.ignore(entry);
      }
    }
    List<String> command = new ArrayList<>();
    Optional<Entry> entrypoint = section.find("entrypoint");
    Optional<Entry> arguments = section.find("cmd");
    for (Optional<Entry> part : List.of(entrypoint, arguments)) {
      part.map(e -> RunnerTypes.COMMAND.parse(e.key(), e.raw(), e.place()))
          .ifPresent(words -> command.addAll(RunnerTypes.strings(words)));
    }
    entrypoint
        .or(() -> arguments)
        .ifPresent(e -> app.draft.imply(Setting.COMMAND, command, e.key(), e.place()));
  }

  private static void healthCheck(Reading app, Section check) {
    for (Entry entry : check.entries()) {
      if (entry.key().equals("path")) {
        app.set(Setting.HEALTH_PATH, entry);
      } else {
        app.stranger(entry, List.of("path"), check.path().replaceFirst("\\.health_check$", ""));
      }
    }
  }
}
