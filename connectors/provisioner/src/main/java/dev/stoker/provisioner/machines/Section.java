package dev.stoker.provisioner.machines;

import dev.stoker.provisioner.ProvisionerException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** One table of a machines file, whose errors name the file and the line. */
final class Section {
  private static final Pattern WORD = Pattern.compile("[^\\p{Cntrl}\\s,]{1,253}");

  private final String file;
  private final TomlTable table;
  private final int line;

  Section(String file, TomlTable table, int line) {
    this.file = file;
    this.table = table;
    this.line = line;
  }

  Set<String> keys() {
    return new TreeSet<>(table.keySet());
  }

  /** Refuses any other key: a misspelt one would otherwise be a setting silently lost. */
  Section only(String... allowed) {
    for (String key : keys()) {
      if (!List.of(allowed).contains(key)) {
        throw error(key, "unknown key " + key + "; here it may be " + String.join(", ", allowed));
      }
    }
    return this;
  }

  @Nullable Object get(String key) {
    Object value = table.get(List.of(key));
    List<Object> items = value instanceof TomlArray array ? array.toList() : Arrays.asList(value);
    if (items.stream().anyMatch(item -> item instanceof String text && text.contains("\uFFFD"))) {
      throw error(key, key + " is not UTF-8 text; save the file as UTF-8");
    }
    return value;
  }

  @Nullable String text(String key) {
    Object value = get(key);
    if (value == null) {
      return null;
    }
    if (value instanceof String text
        && !text.isBlank()
        && text.chars().noneMatch(Character::isISOControl)) {
      return text;
    }
    throw error(key, key + " must be one line of text in quotes");
  }

  String text(String key, String fallback) {
    String text = text(key);
    return text == null ? fallback : text;
  }

  String requiredText(String key) {
    String text = text(key);
    if (text == null) {
      throw error(key, key + " is missing");
    }
    return text;
  }

  int number(String key, int fallback, int min, int max) {
    Object value = get(key);
    if (value == null) {
      return fallback;
    }
    if (value instanceof Long number && number >= min && number <= max) {
      return number.intValue();
    }
    throw error(key, "%s must be a whole number from %s to %s".formatted(key, min, max));
  }

  boolean flag(String key) {
    Object value = get(key);
    if (value != null && !(value instanceof Boolean)) {
      throw error(key, key + " must be true or false");
    }
    return value instanceof Boolean flag && flag;
  }

  /** A list of names, which may be written as numbers. */
  List<String> names(String key) {
    List<String> names = new ArrayList<>();
    for (Object item : items(key, "a list, like [\"a\", \"b\"]")) {
      boolean scalar = item instanceof String || (item instanceof Long number && number >= 0);
      if (!scalar || !WORD.matcher(item.toString()).matches()) {
        throw error(key, key + " must list names, each without spaces or commas");
      }
      names.add(item.toString());
    }
    return List.copyOf(names);
  }

  Section section(String key) {
    Object value = get(key);
    if (value != null && !(value instanceof TomlTable)) {
      throw error(key, key + " must be a table");
    }
    return new Section(file, value instanceof TomlTable sub ? sub : Toml.parse(""), lineOf(key));
  }

  List<Section> sections(String key) {
    String form = "written [[" + key + "]]";
    List<Section> sections = new ArrayList<>();
    for (Object item : items(key, form)) {
      if (!(item instanceof TomlTable sub)) {
        throw error(key, key + " must be " + form);
      }
      var section = new Section(file, sub, lineOf(key));
      int first = section.keys().stream().mapToInt(section::lineOf).min().orElse(lineOf(key));
      sections.add(new Section(file, sub, first));
    }
    return sections;
  }

  ProvisionerException error(String key, String problem) {
    return new ProvisionerException(file + ":" + lineOf(key) + ": " + problem);
  }

  private List<Object> items(String key, String form) {
    Object value = get(key);
    if (value == null) {
      return List.of();
    }
    if (value instanceof TomlArray array) {
      return array.toList();
    }
    throw error(key, key + " must be " + form);
  }

  private int lineOf(String key) {
    TomlPosition position = table.inputPositionOf(List.of(key));
    return position == null ? line : position.line();
  }
}
