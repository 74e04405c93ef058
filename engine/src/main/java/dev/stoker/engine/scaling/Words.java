package dev.stoker.engine.scaling;

/** Numbers as decisions write them, the same in every locale and on every JDK. */
public final class Words {
  private Words() {}

  /** Such as 250ms, 1.5s, 90s, 10m or 1h30m. */
  public static String duration(long millis) {
    if (millis > 0 && millis < 1000) {
      return millis + "ms";
    }
    if (millis < 120_000 || millis % 60_000 != 0) {
      return number(millis / 1000.0) + "s";
    }
    long minutes = millis / 60_000;
    if (minutes < 60) {
      return minutes + "m";
    }
    return minutes / 60 + "h" + (minutes % 60 == 0 ? "" : minutes % 60 + "m");
  }

  /** With up to two decimals. */
  public static String number(double value) {
    long hundredths = Math.round(Math.abs(value) * 100);
    String whole = (value < 0 && hundredths > 0 ? "-" : "") + hundredths / 100;
    if (hundredths % 100 == 0) {
      return whole;
    }
    return whole + "." + hundredths / 10 % 10 + (hundredths % 10 == 0 ? "" : hundredths % 10);
  }

  public static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  /** Text from outside, cut to a length that is safe to store. */
  public static String clip(String text, int mostChars) {
    if (text.length() <= mostChars) {
      return text;
    }
    int end = Character.isHighSurrogate(text.charAt(mostChars - 4)) ? mostChars - 4 : mostChars - 3;
    return text.substring(0, end) + "...";
  }
}
