package dev.stoker.kafka;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Reads and writes the operator's Kafka client properties. */
final class ClientProperties {
  private static final int MAX_BYTES = 1 << 20;

  private ClientProperties() {}

  static Map<String, String> read(Path file) {
    return parse(text(file), file.toString());
  }

  static Map<String, String> parse(String text, String source) {
    var properties = new Properties();
    try {
      properties.load(new StringReader(text));
    } catch (IOException | IllegalArgumentException e) {
      throw new ClusterException(source + ": " + e.getMessage() + " Write a backslash as \\\\.", e);
    }
    Map<String, String> values = new TreeMap<>();
    properties.forEach((name, value) -> values.put((String) name, ((String) value).strip()));
    if (!values.keySet().stream().allMatch(name -> name.matches("[\\w.-]+"))) {
      // The line itself is not shown: it may be the rest of a password.
      throw new ClusterException(source + ": not a properties file; each line must be name=value");
    }
    return values;
  }

  /** The properties as text for another machine, with PEM files in place of their paths. */
  static String portable(Map<String, String> values) {
    var properties = new Properties();
    properties.putAll(values);
    inline(properties, "ssl.truststore", List.of("certificates"));
    inline(properties, "ssl.keystore", List.of("key", "certificate.chain"));
    var text = new StringWriter();
    try {
      properties.store(text, null);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString()
        .lines()
        .filter(line -> !line.startsWith("#"))
        .sorted()
        .collect(Collectors.joining("\n"));
  }

  private static void inline(Properties properties, String store, List<String> parts) {
    String location = properties.getProperty(store + ".location");
    if (location == null) {
      return;
    }
    if ("PEM".equals(properties.getProperty(store + ".type"))) {
      String pem = text(Path.of(location)).strip();
      properties.remove(store + ".location");
      parts.forEach(part -> properties.setProperty(store + "." + part, pem));
    } else {
      properties.setProperty(store + ".location", Path.of(location).toAbsolutePath().toString());
    }
  }

  private static String text(Path file) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new ClusterException(file + ": no such file", e);
    } catch (AccessDeniedException e) {
      throw new ClusterException(file + ": permission denied", e);
    } catch (IOException e) {
      throw new ClusterException(file + ": " + e.getMessage(), e);
    }
    if (bytes.length > MAX_BYTES) {
      throw new ClusterException(file + ": larger than 1 MiB");
    }
    boolean utf16 = bytes.length > 1 && (bytes[0] & 0xfe) == 0xfe && (bytes[1] & 0xfe) == 0xfe;
    String text = new String(bytes, utf16 ? UTF_16 : UTF_8);
    if (!utf16 && !Arrays.equals(text.getBytes(UTF_8), bytes)) {
      // Not UTF-8, so read it as Kafka's own tools do.
      text = new String(bytes, ISO_8859_1);
    }
    return text.startsWith("\uFEFF") ? text.substring(1) : text;
  }
}
