package dev.stoker.appfile;

import dev.stoker.appfile.Section.Entry;
import dev.stoker.appfile.Spellings.Spelling;
import dev.stoker.avro.Profile;
import java.util.List;
import java.util.Optional;

/** Stoker's own app file, in which every key must be known. */
final class StokerFormat {
  static final String NAME = "Stoker app file";

  private static final List<String> TOP = List.of("name", "profile", "runner", "scaling");

  private StokerFormat() {}

  static Reading read(Section file) {
    Optional<Entry> profile = file.find("profile");
    var app = new Reading(NAME, Profile.FAL);
    profile.ifPresent(
        e -> app.profile = (Profile) Profiles.TYPE.parse(e.key(), e.raw(), e.place()));
    for (Entry entry : file.entries()) {
      switch (entry.key()) {
        case "profile" -> {}
        case "name" -> app.name(entry);
        case "runner", "scaling" -> settings(app, entry.asSection());
        case "schedule" -> app.set(Setting.SCHEDULE, entry);
        default -> throw stranger(entry);
      }
    }
    Draft.Given maxWait = app.draft.given().get(Setting.MAX_WAIT);
    boolean hasObjective = maxWait != null && !maxWait.value().equals(ValueType.UNSET);
    if (profile.isEmpty() && hasObjective) {
      app.profile = Profile.OBJECTIVE;
    } else if (app.profile == Profile.OBJECTIVE && !hasObjective) {
      throw profile
          .orElseThrow()
          .place()
          .error("the objective profile needs max_wait under [scaling], such as \"5s\"");
    }
    return app;
  }

  /** Vendors count machine types and tiers as scaling, so both tables take any setting. */
  private static void settings(Reading app, Section section) {
    for (String key : List.of("name", "profile")) {
      Optional<Entry> strayed = section.find(key);
      if (strayed.isPresent()) {
        throw strayed
            .get()
            .place()
            .error(key + " belongs at the top of the file, above the tables");
      }
    }
    app.settings(section);
  }

  private static ConfigException stranger(Entry entry) {
    Optional<Spelling> setting = Spellings.find(entry.key());
    return setting.isPresent()
        ? Reading.misplaced(entry, setting.get().isScaling() ? "scaling" : "runner")
        : Reading.unknown(entry, Nearest.to(entry.key(), TOP));
  }
}
