package dev.stoker.appfile;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** A command line as a list of words. Quotes and backslashes group; nothing is expanded. */
final class Words {
  private static final Pattern PLAIN = Pattern.compile("[\\p{L}\\p{N}_@%+=:,./-]+");

  private Words() {}

  static List<String> split(String line) {
    List<String> words = new ArrayList<>();
    var word = new StringBuilder();
    boolean inWord = false;
    char quote = 0;
    int next = 0;
    while (next < line.length()) {
      char c = line.charAt(next++);
      if (quote == 0 && Character.isWhitespace(c)) {
        if (inWord) {
          words.add(word.toString());
          word.setLength(0);
        }
        inWord = false;
        continue;
      }
      inWord = true;
      if (c == '\\' && next < line.length() && escapes(quote, line.charAt(next))) {
        word.append(line.charAt(next++));
      } else if (quote == 0 && (c == '"' || c == '\'')) {
        quote = c;
      } else if (quote != 0 && c == quote) {
        quote = 0;
      } else {
        word.append(c);
      }
    }
    if (quote != 0) {
      throw BadValue.because("its " + quote + " is never closed");
    }
    if (inWord) {
      words.add(word.toString());
    }
    return words;
  }

  /** The line that {@link #split} turns back into these words. */
  static String join(List<String> words) {
    return words.stream()
        .map(w -> PLAIN.matcher(w).matches() ? w : "'" + w.replace("'", "'\\''") + "'")
        .collect(joining(" "));
  }

  private static boolean escapes(char quote, char following) {
    return quote == 0 || (quote == '"' && (following == '"' || following == '\\'));
  }
}
