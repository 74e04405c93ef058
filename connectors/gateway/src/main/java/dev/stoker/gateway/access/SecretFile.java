package dev.stoker.gateway.access;

import dev.stoker.appfile.TextFiles;
import dev.stoker.engine.config.ConfigCheck;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A file with one secret on each line, optionally followed by app names. Errors name the line and
 * never quote it.
 */
public final class SecretFile {
  private static final int MOST_CHARACTERS = 4 << 20;
  private static final int SHORTEST = 16;
  private static final Pattern COMMENT = Pattern.compile("(^|\\h)#.*");
  private static final Pattern SEPARATOR = Pattern.compile("[\\h,]+");
  private static final Pattern SECRET = Pattern.compile("[!-~&&[^\"']]+");

  /** One line that holds a secret. */
  public record Line(Path file, int number, String secret, Set<String> apps) {
    public IOException fault(String cause) {
      return new IOException(this + ": " + cause);
    }

    @Override
    public String toString() {
      return file + ":" + number;
    }
  }

  private SecretFile() {}

  public static List<Line> read(Path file) throws IOException {
    String text;
    try {
      text =
          TextFiles.read(
              file, MOST_CHARACTERS, "it is larger than 4 MiB, the limit for a file of keys");
    } catch (IOException e) {
      throw new IOException(file + ": " + TextFiles.cause(e), e);
    }
    return parse(file, text);
  }

  static List<Line> parse(Path file, String text) throws IOException {
    List<Line> lines = new ArrayList<>();
    int number = 0;
    for (String written : text.lines().toList()) {
      number++;
      String content = COMMENT.matcher(written).replaceFirst("");
      List<String> words =
          SEPARATOR.splitAsStream(content).filter(word -> !word.isEmpty()).toList();
      if (!words.isEmpty()) {
        Set<String> apps = Set.copyOf(words.subList(1, words.size()));
        Line line = checked(new Line(file, number, words.get(0), apps));
        if (apps.isEmpty() && content.contains(",")) {
          // Someone has emptied a list, and hardly means to allow every app.
          throw line.fault("there is a comma, but no app name follows the key");
        }
        lines.add(line);
      }
    }
    if (lines.isEmpty()) {
      throw new IOException(file + ": has no key; make one with 'openssl rand -hex 24'");
    }
    return lines;
  }

  private static Line checked(Line line) throws IOException {
    if (!SECRET.matcher(line.secret()).matches()) {
      throw line.fault("a key must be printable ASCII, without quotes");
    }
    if (line.secret().length() < SHORTEST) {
      throw line.fault(
          "a key needs at least 16 characters and comes first on its line;"
              + " make one with 'openssl rand -hex 24'");
    }
    if (!line.apps().stream().allMatch(ConfigCheck::isAppName)) {
      throw line.fault("only app names may follow the key");
    }
    return line;
  }
}
