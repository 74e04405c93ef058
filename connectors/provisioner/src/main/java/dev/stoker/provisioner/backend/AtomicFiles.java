package dev.stoker.provisioner.backend;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;

/** Small properties files that a kill in mid-write cannot tear. */
public final class AtomicFiles {
  private AtomicFiles() {}

  public static void write(Path file, Map<String, String> fields) throws IOException {
    var properties = new Properties();
    fields.forEach(properties::setProperty);
    Path next = file.resolveSibling(file.getFileName() + ".next");
    try (Writer out = Files.newBufferedWriter(next)) {
      properties.store(out, null);
    }
    Files.move(next, file, ATOMIC_MOVE);
  }

  /** The file's fields; none if it is missing or, as after a power cut, unreadable. */
  public static Map<String, String> read(Path file) throws IOException {
    var properties = new Properties();
    try (Reader in = Files.newBufferedReader(file)) {
      properties.load(in);
    } catch (NoSuchFileException | CharacterCodingException | IllegalArgumentException e) {
      properties.clear();
    }
    Map<String, String> fields = new HashMap<>();
    properties.forEach((name, value) -> fields.put(name.toString(), value.toString()));
    return fields;
  }
}
