package dev.stoker.appfile;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import org.tomlj.Toml;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseOptions;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlTable;

/** Reads TOML of bounded size and depth. Every failure is a {@link ConfigException}. */
public final class TomlFiles {
  static final int MOST_CHARACTERS = 256 * 1024;
  static final int MOST_NESTING = 32;

  private TomlFiles() {}

  /** The kind is what errors call such a file: "an app file". */
  public static TomlTable read(Path file, String kind) {
    String tooLong = kind + " may have at most " + MOST_CHARACTERS + " characters";
    try {
      return parse(file.toString(), TextFiles.read(file, MOST_CHARACTERS, tooLong));
    } catch (IOException e) {
      throw new Place(file.toString(), 0).error(TextFiles.cause(e));
    }
  }

  private static TomlTable parse(String file, String text) {
    var options = TomlParseOptions.sourceless().withMaxNestingDepth(MOST_NESTING);
    TomlParseResult parsed = Toml.parse(text.replace("\r\n", "\n").replace('\r', '\n'), options);
    if (parsed.hasErrors()) {
      TomlParseError first =
          parsed.errors().stream()
              .min(Comparator.comparingInt(e -> e.position().line()))
              .orElseThrow();
      throw new Place(file, first.position().line())
          .error(
              "not valid TOML at column %s: %s"
                  .formatted(
                      first.position().column(),
                      Values.shorten(String.valueOf(first.getMessage()), 200)));
    }
    return parsed;
  }
}
