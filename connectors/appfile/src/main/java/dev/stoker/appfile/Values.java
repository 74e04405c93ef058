package dev.stoker.appfile;

import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.tomlj.TomlArray;
import org.tomlj.TomlTable;

/** Reads raw values, which are whatever TOML gave or the text of a flag. */
final class Values {
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d{1,20}(\\.\\d{0,20})?|\\.\\d{1,20})([eE][+-]?\\d{1,2})?");
  private static final int LONGEST_SHOWN = 60;

  private Values() {}

  static BigDecimal number(Object raw) {
    if (!isNumber(raw)) {
      throw BadValue.notAllowed();
    }
    return new BigDecimal(raw.toString().strip());
  }

  static boolean isNumber(Object raw) {
    return (raw instanceof String || raw instanceof Number)
        && NUMBER.matcher(raw.toString().strip()).matches();
  }

  /** A number from a range that has at most so many decimal places. */
  static BigDecimal number(Object raw, String least, String most, int places) {
    BigDecimal number = number(raw);
    if (number.compareTo(new BigDecimal(least)) < 0
        || number.compareTo(new BigDecimal(most)) > 0
        || number.stripTrailingZeros().scale() > places) {
      throw BadValue.notAllowed();
    }
    return number;
  }

  static String text(Object raw) {
    if (!(raw instanceof String text)) {
      throw BadValue.notAllowed();
    }
    if (text.indexOf('\uFFFD') >= 0) {
      throw BadValue.because("it has bytes that are not UTF-8; save the file as UTF-8");
    }
    if (text.indexOf(0) >= 0) {
      throw BadValue.because("it has a NUL character");
    }
    return text;
  }

  /** A keyword, whatever its letter case and however its parts are joined. */
  static String keyword(Object raw) {
    return text(raw).strip().toLowerCase(Locale.ROOT).replace('-', '_');
  }

  static boolean isKeyword(Object raw, String keyword) {
    return raw instanceof String text && text.strip().equalsIgnoreCase(keyword);
  }

  /** The items of a list, or the value as the only item. */
  static List<Object> items(Object raw) {
    return raw instanceof TomlArray array ? array.toList() : List.of(raw);
  }

  static String plain(BigDecimal number) {
    return number.stripTrailingZeros().toPlainString();
  }

  /** The value as an error quotes it. */
  static String show(Object raw) {
    if (raw instanceof TomlTable) {
      return "a table";
    }
    if (raw instanceof TomlArray) {
      return "a list";
    }
    String text = shorten(raw.toString());
    return raw instanceof String && !isNumber(raw) ? '"' + text + '"' : text;
  }

  static String shorten(String text) {
    return shorten(text, LONGEST_SHOWN);
  }

  static String shorten(String text, int longest) {
    String line = text.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", " ");
    return line.length() > longest ? line.substring(0, longest) + "..." : line;
  }
}
