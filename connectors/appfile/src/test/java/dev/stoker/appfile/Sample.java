package dev.stoker.appfile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Function;

/** Reads text as an app file named app.toml. */
final class Sample {
  private Sample() {}

  static AppFile read(String toml) {
    return read(toml, Overrides.NONE);
  }

  static AppFile read(String toml, Overrides overrides) {
    return withFile(toml.getBytes(UTF_8), file -> AppFiles.read(file, overrides));
  }

  /** A Stoker file whose first line under [scaling] is line 4. */
  static String app(String profile, String scaling) {
    return "name = \"a\"\nprofile = \"" + profile + "\"\n[scaling]\n" + scaling;
  }

  /** The message with which the text is refused, from the file's name on. */
  static String refusal(String toml) {
    String message = assertThrows(ConfigException.class, () -> read(toml)).getMessage();
    return message.substring(message.indexOf("app.toml"));
  }

  static <T> T withFile(byte[] content, Function<Path, T> use) {
    try {
      Path folder = Files.createTempDirectory("appfile");
      Path file = Files.write(folder.resolve("app.toml"), content);
      try {
        return use.apply(file);
      } finally {
        Files.delete(file);
        Files.delete(folder);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
