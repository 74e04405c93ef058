package dev.stoker.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A query string, kept as it was written so that the app's server gets the caller's own spelling.
 */
public final class Query {
  private final List<String> parameters;

  private Query(List<String> parameters) {
    this.parameters = parameters;
  }

  public static Query of(@Nullable String raw) {
    return new Query(raw == null || raw.isEmpty() ? List.of() : Arrays.asList(raw.split("&", -1)));
  }

  /** The first value of a parameter, decoded. */
  public @Nullable String get(String name) {
    for (String parameter : parameters) {
      if (nameOf(parameter).equals(name)) {
        int equals = parameter.indexOf('=');
        return equals < 0 ? "" : decode(parameter.substring(equals + 1));
      }
    }
    return null;
  }

  public Query without(String... names) {
    Set<String> dropped = Set.of(names);
    return new Query(parameters.stream().filter(p -> !dropped.contains(nameOf(p))).toList());
  }

  /** With its question mark, or empty. */
  @Override
  public String toString() {
    return parameters.isEmpty() ? "" : "?" + String.join("&", parameters);
  }

  private static String nameOf(String parameter) {
    int equals = parameter.indexOf('=');
    return decode(equals < 0 ? parameter : parameter.substring(0, equals));
  }

  private static String decode(String text) {
    try {
      return URLDecoder.decode(text, UTF_8);
    } catch (IllegalArgumentException e) {
      throw HttpError.invalid("the query has a % that two hex digits do not follow");
    }
  }
}
