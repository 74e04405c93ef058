package dev.stoker.appfile;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.Reader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.tomlj.Toml;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseOptions;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** A TOML table that knows its dotted name and the line of each key. */
record Section(TomlTable table, String path, Place place) {
  static final int MOST_CHARACTERS = 256 * 1024;
  static final int MOST_NESTING = 32;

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
    var whole = new Place(file.toString(), 0);
    var options = TomlParseOptions.sourceless().withMaxNestingDepth(MOST_NESTING);
    TomlParseResult parsed = Toml.parse(textOf(file, whole), options);
    if (parsed.hasErrors()) {
      TomlParseError first =
          parsed.errors().stream()
              .min(Comparator.comparingInt(e -> e.position().line()))
              .orElseThrow();
      throw whole
          .atLine(first.position().line())
          .error(
              "not valid TOML at column %s: %s"
                  .formatted(
                      first.position().column(),
                      Values.shorten(String.valueOf(first.getMessage()), 200)));
    }
    return new Section(parsed, "", whole);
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

  private static String textOf(Path file, Place whole) {
    var text = new StringBuilder();
    try (Reader reader = TextFiles.open(file)) {
      char[] buffer = new char[8192];
      for (int count = reader.read(buffer); count >= 0; count = reader.read(buffer)) {
        if (text.append(buffer, 0, count).length() > MOST_CHARACTERS) {
          throw whole.error("an app file may have at most " + MOST_CHARACTERS + " characters");
        }
      }
    } catch (IOException e) {
      throw whole.error(TextFiles.cause(e));
    }
    return text.toString().replace("\r\n", "\n").replace('\r', '\n');
  }
}
