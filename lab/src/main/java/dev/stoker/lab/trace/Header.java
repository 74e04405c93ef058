package dev.stoker.lab.trace;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** A file's column names, and which of them play which role. */
final class Header {
  private static final int MOST_LISTED = 12;

  private final List<String> names;
  private final List<String> keys;
  private final TraceFormat format;

  Header(List<String> names, TraceFormat format) {
    this.names = names.stream().map(name -> Column.clean(name).replaceAll("\\p{Cc}", " ")).toList();
    this.keys = names.stream().map(Header::key).toList();
    this.format = format;
  }

  /** A name without letter case, spaces or punctuation. */
  static String key(String name) {
    var key = new StringBuilder();
    Column.clean(name)
        .toLowerCase(Locale.ROOT)
        .codePoints()
        .filter(Character::isLetterOrDigit)
        .forEach(key::appendCodePoint);
    return key.toString();
  }

  /** How many roles these names fill; 0 if they cannot tell when a request came. */
  int rolesFilled() {
    if (candidates(Role.ARRIVAL).isEmpty() && candidates(Role.END).isEmpty()) {
      return 0;
    }
    return (int)
        List.of(Role.values()).stream().filter(role -> !candidates(role).isEmpty()).count();
  }

  /** An empty column for each role that is filled. */
  Map<Role, Column> columns(String file, long line) {
    Map<Role, Column> columns = new EnumMap<>(Role.class);
    for (Role role : Role.values()) {
      List<Column> found = candidates(role);
      String named = format.columns().get(role);
      if (found.isEmpty() && named != null) {
        throw new TraceException(
            file, line, "no column is named " + TraceException.quote(named) + "; " + listing());
      }
      if (found.size() > 1) {
        throw new TraceException(
            file,
            line,
            "columns %s and %s could both be the %s; pick one with %s"
                .formatted(
                    TraceException.quote(found.get(0).name),
                    TraceException.quote(found.get(1).name),
                    role.name().toLowerCase(Locale.ROOT).replace('_', ' '),
                    role.flag()));
      }
      found.forEach(column -> columns.put(role, column));
    }
    if (rolesFilled() == 0) {
      throw new TraceException(
          file,
          line,
          "no column is named like arrival_s or timestamp; "
              + listing()
              + "; name one with --arrival-column");
    }
    return columns;
  }

  private String listing() {
    String listed =
        names.stream().limit(MOST_LISTED).map(TraceException::quote).collect(joining(", "));
    return "the columns are " + listed + (names.size() > MOST_LISTED ? ", ..." : "");
  }

  private List<Column> candidates(Role role) {
    String named = format.columns().get(role);
    List<Column> found = new ArrayList<>();
    if (named != null) {
      for (int i = 0; i < keys.size(); i++) {
        if (keys.get(i).equals(key(named)) && !keys.get(i).isEmpty()) {
          found.add(new Column(names.get(i), i, lastWordAsUnit(names.get(i)).orElse(null)));
        }
      }
      return found;
    }
    List<String> taken = format.columns().values().stream().map(Header::key).toList();
    for (List<String> group : role.names()) {
      for (int i = 0; i < keys.size(); i++) {
        for (String stem : group) {
          if (keys.get(i).startsWith(stem) && !taken.contains(keys.get(i))) {
            String rest =
                keys.get(i).substring(stem.length()).replaceFirst("^(in|unix|epoch|utc)", "");
            Optional<Unit> unit = Unit.named(rest);
            if (rest.isEmpty() || unit.isPresent()) {
              found.add(new Column(names.get(i), i, unit.orElse(null)));
              break;
            }
          }
        }
      }
      if (!found.isEmpty()) {
        break;
      }
    }
    return found;
  }

  private static Optional<Unit> lastWordAsUnit(String name) {
    String spaced = name.replaceAll("(?<=\\p{Ll})(?=\\p{Lu})|[^\\p{L}\\p{N}]", " ").strip();
    int space = spaced.lastIndexOf(' ');
    return space < 0
        ? Optional.empty()
        : Unit.named(spaced.substring(space + 1).toLowerCase(Locale.ROOT));
  }
}
