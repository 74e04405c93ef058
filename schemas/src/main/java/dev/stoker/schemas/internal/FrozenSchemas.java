package dev.stoker.schemas.internal;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.Schema;

/** The released versions of a schema that belongs to no topic. */
public final class FrozenSchemas {
  private FrozenSchemas() {}

  /** The resources {@code <name>-v1.avsc}, {@code <name>-v2.avsc} and so on beside this class. */
  public static List<Schema> versions(Class<?> beside, String name) {
    List<Schema> versions = new ArrayList<>();
    while (true) {
      try (InputStream in = beside.getResourceAsStream(resource(name, versions.size() + 1))) {
        if (in == null) {
          return versions;
        }
        versions.add(new Schema.Parser().parse(in));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private static String resource(String name, int version) {
    return name + "-v" + version + ".avsc";
  }
}
