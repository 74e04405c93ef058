package dev.stoker.streams;

import dev.stoker.avro.Pair;
import dev.stoker.avro.Request;
import dev.stoker.engine.config.ConfigCheck;
import dev.stoker.schemas.BadRecordException;
import java.util.regex.Pattern;

/** Keeps out of the log what could not be sent to a server as an HTTP request. */
final class RequestCheck {
  private static final Pattern ID = Pattern.compile("\\P{Cc}{1,128}");
  private static final Pattern METHOD = Pattern.compile("(?!CONNECT$)[A-Z]{1,16}");
  private static final Pattern PATH = Pattern.compile("/[\\x21-\\x7e]{0,8191}");
  private static final Pattern HEADER_NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");
  private static final Pattern HEADER_VALUE = Pattern.compile("[\\t\\x20-\\x7e\\xa0-\\xff]*");
  private static final int MAX_HEADER_CHARS = 32 << 10;
  private static final int MAX_HINT_CHARS = 256;

  private RequestCheck() {}

  static void check(Request request) {
    require(
        ConfigCheck.isAppName(request.getApp()),
        "app must be 1 to 63 letters, digits, '-', '_' or '.', beginning with a letter or digit");
    require(
        request.getId() == null || ID.matcher(request.getId()).matches(),
        "id must be 1 to 128 characters, none of them a control character");
    require(
        METHOD.matcher(request.getMethod()).matches(),
        "method must be an HTTP method in capitals, other than CONNECT");
    require(
        PATH.matcher(request.getPath()).matches(),
        "path must begin with '/' and be at most 8,192 characters, with spaces and non-ASCII percent-encoded");
    require(
        request.getRunnerHint() == null || request.getRunnerHint().length() <= MAX_HINT_CHARS,
        "the runner hint must be at most 256 characters");
    Long startWithin = request.getStartWithinMillis();
    require(
        startWithin == null || (startWithin > 0 && startWithin <= ConfigCheck.LONGEST_MILLIS),
        "the time to start within must be from 1 ms to 10 years");
    long size = 0;
    for (Pair header : request.getHeaders()) {
      size += header.getName().length() + header.getValue().length();
      require(size <= MAX_HEADER_CHARS, "the headers must be at most 32 KiB in all");
      require(
          HEADER_NAME.matcher(header.getName()).matches(), "a header's name must be an HTTP token");
      require(
          HEADER_VALUE.matcher(header.getValue()).matches(),
          "a header's value must be Latin-1 text on one line");
    }
  }

  private static void require(boolean holds, String rule) {
    if (!holds) {
      throw new BadRecordException(rule);
    }
  }
}
