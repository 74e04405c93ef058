package dev.stoker.appfile;

import static java.util.stream.Collectors.joining;

import dev.stoker.appfile.AppFile.Sourced;
import dev.stoker.appfile.Draft.Given;
import dev.stoker.appfile.Section.Entry;
import dev.stoker.avro.AppConfig;
import dev.stoker.engine.config.ConfigCheck;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Reads Stoker's app file, a {@code cerebrium.toml}, a {@code pcc-deploy.toml} or fal's {@code
 * pyproject.toml}, told apart by content. Every fault is a {@link ConfigException}.
 */
public final class AppFiles {
  private AppFiles() {}

  public static AppFile read(Path file) {
    return read(file, Overrides.NONE);
  }

  /** The file's one app, or the one that the overrides pick. */
  public static AppFile read(Path file, Overrides overrides) {
    List<AppFile> apps = readAll(file, overrides);
    if (apps.size() > 1) {
      String names = apps.stream().map(AppFile::name).collect(joining(", "));
      throw new ConfigException(
          file + ": it has several apps (" + names + "); pick one with --app");
    }
    return apps.get(0);
  }

  /** The file's apps; only fal's format can hold more than one. */
  public static List<AppFile> readAll(Path file, Overrides overrides) {
    Section root = Section.parse(file);
    List<AppFile> apps = new ArrayList<>();
    for (Reading reading : readings(root, overrides)) {
      AppFile app = finish(reading, file, overrides);
      if (apps.stream().anyMatch(other -> other.name().equals(app.name()))) {
        throw root.place().error("two apps are named " + app.name());
      }
      apps.add(app);
    }
    return apps;
  }

  private static List<Reading> readings(Section root, Overrides overrides) {
    String wanted = overrides.app();
    if (root.table().isEmpty()) {
      throw root.place().error("the file is empty; an app file begins with name = \"my-app\"");
    }
    Reading only;
    if (CerebriumFormat.recognises(root)) {
      only = CerebriumFormat.read(root);
    } else if (PipecatFormat.recognises(root)) {
      only = PipecatFormat.read(root);
    } else if (FalFormat.recognises(root)) {
      List<Entry> all = FalFormat.apps(root);
      List<Entry> picked =
          all.stream().filter(app -> wanted == null || FalFormat.isNamed(app, wanted)).toList();
      if (picked.isEmpty()) {
        String names = all.stream().map(Entry::key).collect(joining(", "));
        throw root.place().error("it has no app " + wanted + "; it has " + names);
      }
      return picked.stream().map(FalFormat::read).toList();
    } else {
      only = StokerFormat.read(root);
    }
    if (wanted != null) {
      only.name("--app", wanted, Place.NO_FILE);
    }
    return List.of(only);
  }

  private static AppFile finish(Reading app, Path file, Overrides overrides) {
    var whole = new Place(file.toString(), 0);
    if (app.name == null) {
      throw whole.error("the app has no name; give it one in the file, or pass --app NAME");
    }
    override(app, overrides);
    if (!app.format.equals(StokerFormat.NAME)) {
      Processes.freePort(app.draft);
    }
    AppConfig config = app.draft.over(Profiles.defaults(app.profile), whole);
    Processes.setDirectory(config.getRunner(), file, overrides, whole);
    Optional<String> problem = ConfigCheck.problem(config);
    if (problem.isPresent()) {
      throw whole.error(problem.get());
    }
    Map<Setting, Given> given = app.draft.given();
    List<String> notes = new ArrayList<>(Consistency.needless(config, given));
    Processes.portWarning(config).map(whole::say).ifPresent(notes::add);
    if (!app.ignored.isEmpty()) {
      notes.add(0, whole.say("ignored: " + String.join(", ", app.ignored)));
    }
    List<Sourced> settings =
        Arrays.stream(Setting.values()).map(s -> sourced(s, config, given)).toList();
    return new AppFile(
        file, app.format, app.name, config, settings, List.copyOf(app.ignored), List.copyOf(notes));
  }

  private static void override(Reading app, Overrides overrides) {
    Draft draft = app.draft;
    if (overrides.command() != null) {
      draft.forget(Setting.COMMAND);
      draft.put(Setting.COMMAND, "--command", overrides.command(), Place.NO_FILE);
      if (overrides.image() == null) {
        // The image's port and folder went with it: processes share a host, so each reads $PORT.
        if (draft.given().containsKey(Setting.IMAGE)) {
          draft.forget(Setting.DIRECTORY);
        }
        draft.forget(Setting.IMAGE);
        draft.forget(Setting.PORT);
      }
    }
    if (overrides.image() != null) {
      draft.forget(Setting.IMAGE);
      draft.put(Setting.IMAGE, "--image", overrides.image(), Place.NO_FILE);
    }
  }

  private static Sourced sourced(Setting setting, AppConfig config, Map<Setting, Given> given) {
    Given value = given.get(setting);
    String source;
    if (value != null) {
      source =
          value.place().line() > 0 ? value.key() + ", line " + value.place().line() : value.key();
    } else {
      source = setting.isScaling() ? ValueType.nameOf(config.getProfile()) + " default" : "default";
    }
    return new Sourced(
        setting.isScaling() ? "scaling" : "runner",
        setting.key(),
        setting.print(config),
        source,
        Consistency.hasEffect(setting, config));
  }
}
