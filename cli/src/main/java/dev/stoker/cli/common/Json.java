package dev.stoker.cli.common;

import dev.stoker.gateway.http.JsonText;

/** Writes records, maps, lists and Avro records as JSON with snake_case fields. */
public final class Json {
  private Json() {}

  /** The value on one line, safe for a terminal. */
  public static String line(Object value) {
    // Jackson escapes only ASCII controls. Terminal's escapes for the rest are JSON's own.
    return Terminal.safe(JsonText.of(value));
  }
}
