package dev.stoker.appfile;

import static java.util.stream.Collectors.joining;

import dev.stoker.avro.Pair;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.tomlj.TomlArray;
import org.tomlj.TomlTable;

/** The kinds of value that describe a runner. */
final class RunnerTypes {
  private static final Pattern VARIABLE = Pattern.compile("[A-Za-z_][A-Za-z0-9_]*");
  private static final Pattern SIZE = Pattern.compile("([\\d.]{1,20}) ?(?:([mgt])(?:i|ib|b)?)?");
  private static final BigDecimal MEBIBYTE = BigDecimal.valueOf(1 << 20);
  private static final long GIBIBYTE = 1L << 30;

  static final ValueType COMMAND =
      new ValueType(
          "a program and its arguments, such as [\"python3\", \"server.py\"]",
          RunnerTypes::command,
          value -> orNone(Words.join(strings(value))));

  static final ValueType IMAGE = matching("an image's name", "[A-Za-z0-9][!-~]{0,511}");
  static final ValueType FOLDER = matching("a folder", "[^\\p{Cc}]{1,4096}");
  static final ValueType URL_PATH = matching("a path that begins with /", "/[!-~]{0,2047}");

  static final ValueType NAMES =
      new ValueType(
          "a name or a list of names",
          raw -> Values.items(raw).stream().map(RunnerTypes::name).toList(),
          value -> orNone(String.join(", ", strings(value))));

  static final ValueType VARIABLES =
      pairs("a table such as { NAME = \"value\" }", RunnerTypes::variable);

  /** A list is short for secrets that are named as their variables are. */
  static final ValueType SECRETS =
      new ValueType(
          "a table such as { VARIABLE = \"secret-name\" }, or a list of names",
          raw ->
              raw instanceof TomlArray names
                  ? sorted(names.toList().stream().map(n -> variable(name(n), n)).toList())
                  : VARIABLES.parser().apply(raw),
          VARIABLES.printer());

  static final ValueType VOLUMES =
      pairs("a table such as { models = \"/models\" }", RunnerTypes::volume);

  static final ValueType VOLUMES_BY_PATH =
      pairs(
          "a table such as { \"/models\" = \"models\" }", (path, name) -> volume(name(name), path));

  static final ValueType CORES =
      new ValueType(
              "a number of cores from 0.001 to 4096",
              raw -> Values.number(raw, "0.001", "4096", 3).movePointRight(3).longValue(),
              value -> Values.plain(BigDecimal.valueOf((Long) value, 3)))
          .or("none", 0L);

  static final ValueType MEMORY =
      new ValueType(
              "a number of GiB, or a size from \"1MiB\" to \"32TiB\"",
              RunnerTypes::bytes,
              value -> size((Long) value))
          .or("none", 0L);

  private RunnerTypes() {}

  private interface PairReader {
    Pair read(String key, Object raw);
  }

  private static ValueType matching(String allowed, String regex) {
    Pattern pattern = Pattern.compile(regex);
    Function<Object, Object> parser =
        raw -> {
          String text = Values.text(raw).strip();
          if (!pattern.matcher(text).matches()) {
            throw BadValue.notAllowed();
          }
          return text;
        };
    return new ValueType(allowed, parser, Object::toString);
  }

  private static ValueType pairs(String allowed, PairReader reader) {
    Function<Object, Object> parser =
        raw -> {
          if (!(raw instanceof TomlTable table)) {
            throw BadValue.notAllowed();
          }
          List<Pair> pairs = new ArrayList<>();
          for (var entry : table.entrySet()) {
            try {
              pairs.add(reader.read(entry.getKey(), entry.getValue()));
            } catch (BadValue bad) {
              throw bad.atLine(Section.lineOf(table, entry.getKey()));
            }
          }
          return sorted(pairs);
        };
    Function<Object, String> printer =
        value ->
            orNone(
                ((List<?>) value)
                    .stream()
                        .map(Pair.class::cast)
                        .map(pair -> pair.getName() + "=" + pair.getValue())
                        .collect(joining(", ")));
    return new ValueType(allowed, parser, printer);
  }

  /** Reordering a table must not look like a new revision. */
  private static List<Pair> sorted(List<Pair> pairs) {
    return pairs.stream().sorted(Comparator.comparing(Pair::getName)).toList();
  }

  private static Pair variable(String name, Object raw) {
    if (!VARIABLE.matcher(name).matches()) {
      throw BadValue.because(
          Values.show(name) + " cannot name a variable; use letters, digits and '_'");
    }
    return new Pair(name, scalar(raw));
  }

  private static Pair volume(String name, Object path) {
    if (!Values.text(path).startsWith("/")) {
      throw BadValue.because(Values.show(path) + " must be an absolute path");
    }
    return new Pair(name(name), Values.text(path));
  }

  private static List<String> command(Object raw) {
    List<String> words =
        raw instanceof TomlArray array
            ? array.toList().stream().map(RunnerTypes::scalar).toList()
            : Words.split(Values.text(raw));
    if (words.isEmpty() ? raw instanceof String : words.get(0).isBlank()) {
      throw BadValue.notAllowed();
    }
    return words;
  }

  private static String scalar(Object raw) {
    return raw instanceof Number || raw instanceof Boolean ? raw.toString() : Values.text(raw);
  }

  private static String name(Object raw) {
    String name = Values.text(raw).strip();
    if (name.isEmpty()) {
      throw BadValue.because("a name is empty");
    }
    return name;
  }

  private static long bytes(Object raw) {
    Matcher size = SIZE.matcher(Values.keyword(raw.toString()));
    if (!size.matches()) {
      throw BadValue.notAllowed();
    }
    int steps = size.group(2) == null ? 1 : "mgt".indexOf(size.group(2));
    BigDecimal mebibytes =
        Values.number(size.group(1)).multiply(BigDecimal.valueOf(1024).pow(steps));
    if (mebibytes.doubleValue() < 1 || mebibytes.doubleValue() > 32 << 20) {
      throw BadValue.notAllowed();
    }
    return mebibytes.setScale(0, RoundingMode.HALF_UP).multiply(MEBIBYTE).longValue();
  }

  private static String size(long bytes) {
    return bytes % GIBIBYTE == 0 ? bytes / GIBIBYTE + "GiB" : (bytes >> 20) + "MiB";
  }

  static List<String> strings(Object list) {
    return ((List<?>) list).stream().map(Object::toString).toList();
  }

  private static String orNone(String text) {
    return text.isEmpty() ? "none" : text;
  }
}
