package dev.stoker.appfile;

import dev.stoker.appfile.Section.Entry;
import dev.stoker.appfile.Spellings.Spelling;
import dev.stoker.avro.Profile;
import dev.stoker.engine.config.ConfigCheck;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One app as a file's reader finds it, with the steps that all the readers share. */
final class Reading {
  final Draft draft = new Draft();
  final List<String> ignored = new ArrayList<>();
  final String format;
  Profile profile;
  @Nullable String name;

  Reading(String format, Profile profile) {
    this.format = format;
    this.profile = profile;
  }

  void name(String key, Object raw, Place place) {
    if (!(raw instanceof String text) || !ConfigCheck.isAppName(text.strip())) {
      throw place.error(
          "%s is %s; it must be text of 1 to 63 letters, digits, '-', '_' or '.', beginning with a letter or digit"
              .formatted(key, Values.show(raw)));
    }
    name = text.strip();
  }

  void name(Entry entry) {
    name(entry.key(), entry.raw(), entry.place());
  }

  void set(Setting setting, Entry entry) {
    draft.put(setting, entry.key(), entry.raw(), entry.place());
  }

  /** Takes the entry if its key spells a setting. */
  boolean trySetting(Entry entry) {
    Optional<Spelling> spelling = Spellings.find(entry.key());
    spelling.ifPresent(s -> draft.put(s, entry.key(), entry.raw(), entry.place()));
    return spelling.isPresent();
  }

  /** Reads a table in which every key must be a setting. */
  void settings(Section section) {
    for (Entry entry : section.entries()) {
      if (!trySetting(entry)) {
        throw unknown(entry, Nearest.to(entry.key(), Spellings.keys(profile, any -> true)));
      }
    }
  }

  void ignore(Entry entry) {
    ignored.add(entry.path());
  }

  /**
   * Handles a key of a vendor's file that its reader does not know. Vendors add keys, so it is
   * ignored, unless it is a scaling setting out of place or one slip away from a key that matters.
   */
  void stranger(Entry entry, Collection<String> neighbours, String scalingTable) {
    if (Spellings.find(entry.key()).filter(Spelling::isScaling).isPresent()) {
      throw misplaced(entry, scalingTable);
    }
    List<String> keys = new ArrayList<>(neighbours);
    keys.addAll(Spellings.keys(profile, Spelling::isScaling));
    Optional<String> meant = Nearest.slipOf(entry.key(), keys);
    if (meant.isPresent()) {
      throw unknown(entry, meant.get());
    }
    ignore(entry);
  }

  static ConfigException unknown(Entry entry, String meant) {
    return entry.place().error("unknown key " + entry.key() + "; did you mean " + meant + "?");
  }

  static ConfigException misplaced(Entry entry, String table) {
    return entry.place().error(entry.key() + " belongs under [" + table + "]");
  }
}
