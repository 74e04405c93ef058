package dev.stoker.provisioner.backend;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.UUID;

/** Short names that fit wherever a name is restricted, and tell long ones apart. */
public final class Digest {
  private Digest() {}

  /** Twelve hexadecimal digits. */
  public static String of(String... parts) {
    String uuid = UUID.nameUUIDFromBytes(String.join("\n", parts).getBytes(UTF_8)).toString();
    return uuid.substring(uuid.length() - 12);
  }
}
