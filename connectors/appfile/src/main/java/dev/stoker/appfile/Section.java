package dev.stoker.appfile;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** A TOML table that knows its dotted name and the line of each key. */
record Section(TomlTable table, String path, Place place) {
  /** A key and its raw value. */
  record Entry(String key, String path, Object raw, Place place) {
    Section asSection() {
      if (raw instanceof TomlTable table) {
        return new Section(table, path, place);
      }
      throw place.error(key + " is " + Values.show(raw) + "; it must be a table: [" + path + "]");
    }
  }

  static Section parse(Path file) {
    return new Section(TomlFiles.read(file, "an app file"), "", new Place(file.toString(), 0));
  }

  static int lineOf(TomlTable table, String key) {
    TomlPosition position = table.inputPositionOf(List.of(key));
    return position == null ? 0 : position.line();
  }

  /** The entries from the top of the file down. */
  List<Entry> entries() {
    List<Entry> entries = new ArrayList<>();
    table.keySet().forEach(key -> entries.add(entry(key)));
    entries.sort(Comparator.comparingInt((Entry e) -> e.place.line()).thenComparing(Entry::key));
    return entries;
  }

  Optional<Entry> find(String key) {
    return table.contains(List.of(key)) ? Optional.of(entry(key)) : Optional.empty();
  }

  Optional<Section> section(String key) {
    return find(key).map(Entry::asSection);
  }

  private Entry entry(String key) {
    Object raw = requireNonNull(table.get(List.of(key)));
    String name = Values.shorten(key, 100);
    return new Entry(
        name, path.isEmpty() ? name : path + "." + name, raw, place.atLine(lineOf(table, key)));
  }
}
