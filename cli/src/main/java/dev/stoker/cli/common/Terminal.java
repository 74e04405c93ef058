package dev.stoker.cli.common;

/** Keeps text that came from users from acting on the terminal that shows it. */
public final class Terminal {
  private Terminal() {}

  /** The text on one line, with control and text-direction characters written as escapes. */
  public static String safe(String text) {
    var safe = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (c) {
        case '\n' -> safe.append("\\n");
        case '\r' -> safe.append("\\r");
        case '\t' -> safe.append(c);
        default -> safe.append(acts(c) ? String.format("\\u%04x", (int) c) : String.valueOf(c));
      }
    }
    return safe.toString();
  }

  static boolean acts(int c) {
    return Character.isISOControl(c)
        || (c >= 0x2028 && c <= 0x202e)
        || (c >= 0x2066 && c <= 0x2069);
  }
}
