package dev.stoker.provisioner.backend;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Pair;
import dev.stoker.provisioner.ProvisionerException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Resolves secrets by name from one directory and from prefixed variables, and from nowhere else.
 * Files are read at each launch, so a rotated secret reaches the next runner.
 */
public final class Secrets {
  private static final String VARIABLE_PREFIX = "STOKER_SECRET_";
  private static final int MAX_BYTES = 64 * 1024;
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9_][A-Za-z0-9_.-]{0,127}");
  private static final Pattern VARIABLE = Pattern.compile("(?!STOKER_)[A-Za-z_][A-Za-z0-9_]*");

  private final @Nullable Path directory;
  private final Map<String, String> environment;

  public Secrets(@Nullable Path directory, Map<String, String> environment) {
    this.directory = directory;
    this.environment = environment;
  }

  /** What is wrong with the form of these references, wherever they are to be resolved. */
  public static Optional<String> malformed(List<Pair> references) {
    for (Pair reference : references) {
      if (!VARIABLE.matcher(reference.getName()).matches()) {
        return Optional.of(
            "a secret cannot be put in '%s': a variable's name is letters, digits and '_', and those beginning with STOKER_ are taken"
                .formatted(reference.getName()));
      }
      if (!NAME.matcher(reference.getValue()).matches()) {
        // Not quoted: what stands in place of a name may be the secret itself.
        return Optional.of(
            "the secret for %s must be given by name: up to 128 letters, digits, '_', '-' or '.'"
                .formatted(reference.getName()));
      }
    }
    return Optional.empty();
  }

  /**
   * The variables that these references stand for.
   *
   * @throws ProvisionerException if one is malformed, missing or unusable
   */
  public Map<String, String> resolve(String app, List<Pair> references) {
    Optional<String> problem = malformed(references);
    if (problem.isPresent()) {
      throw new ProvisionerException(problem.get());
    }
    Map<String, String> variables = new LinkedHashMap<>();
    references.forEach(pair -> variables.put(pair.getName(), value(app, pair)));
    return variables;
  }

  static String variable(String prefix, String name) {
    return prefix + name.toUpperCase(Locale.ROOT).replaceAll("[^A-Z0-9]", "_");
  }

  private String value(String app, Pair reference) {
    String name = reference.getValue();
    if (directory != null) {
      for (Path file : List.of(directory.resolve(app).resolve(name), directory.resolve(name))) {
        if (Files.isRegularFile(file)) {
          return read(name, file);
        }
      }
    }
    String value = environment.get(variable(VARIABLE_PREFIX, name));
    if (value == null) {
      // Not quoted: a token pasted in place of a name is well formed too.
      throw new ProvisionerException(
          "no secret has the name given for %s; put a file of that name in the provisioner's --secrets directory, or set %s<NAME> for it"
              .formatted(reference.getName(), VARIABLE_PREFIX));
    }
    return value;
  }

  private static String read(String name, Path file) {
    String text;
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new ProvisionerException("the secret " + name + " is larger than 64 KiB");
      }
      text = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw notText(name);
    } catch (IOException e) {
      throw new ProvisionerException("the provisioner may not read the secret " + name, e);
    }
    if (text.indexOf('\0') >= 0) {
      throw notText(name);
    }
    // Editors and echo add these; they are never part of a token.
    int start = text.startsWith("\uFEFF") ? 1 : 0;
    int end = text.length();
    while (end > start && (text.charAt(end - 1) == '\n' || text.charAt(end - 1) == '\r')) {
      end--;
    }
    return text.substring(start, end);
  }

  private static ProvisionerException notText(String name) {
    return new ProvisionerException("the secret " + name + " is not UTF-8 text");
  }
}
