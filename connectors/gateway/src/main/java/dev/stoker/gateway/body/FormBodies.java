package dev.stoker.gateway.body;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds a short text field in a multipart form, whose files may be large and may come first. */
public final class FormBodies {
  private static final Pattern BOUNDARY =
      Pattern.compile("(?i)multipart/form-data\\s*;.*?boundary=\"?([^\";]{1,70}).*");
  private static final int STEP_BYTES = 64 << 10;
  private static final int PART_BYTES = 2 << 10;

  private FormBodies() {}

  public static boolean isForm(@Nullable String contentType) {
    return contentType != null && BOUNDARY.matcher(contentType).matches();
  }

  /** The field's value, if it is one line of at most 256 characters. */
  public static @Nullable String field(Spool body, String contentType, String name) {
    Matcher boundary = BOUNDARY.matcher(contentType);
    if (!boundary.matches()) {
      return null;
    }
    String otherHeaders = "(?:[^\r\n]{1,256}\r\n){0,2}";
    Pattern part =
        Pattern.compile(
            Pattern.quote("--" + boundary.group(1).strip())
                + "\r\n"
                + otherHeaders
                + "(?i:content-disposition: ?form-data; ?name=)\"?"
                + Pattern.quote(name)
                + "\"?\r\n"
                + otherHeaders
                + "\r\n([^\r\n]{0,256})\r\n--");
    // The windows overlap by more than the longest match.
    for (long position = 0; position < body.size(); position += STEP_BYTES) {
      Matcher found =
          part.matcher(new String(body.read(position, STEP_BYTES + PART_BYTES), ISO_8859_1));
      if (found.find()) {
        return found.group(1);
      }
    }
    return null;
  }
}
