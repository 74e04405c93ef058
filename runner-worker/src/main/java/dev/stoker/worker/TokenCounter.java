package dev.stoker.worker;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.async.ByteArrayFeeder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Counts generated tokens in an OpenAI-style answer as its bytes pass: one JSON value, JSON lines,
 * or server-sent events. The server's own {@code usage} wins; until it comes, each streamed piece
 * of text counts as one token. Any other answer counts none.
 */
final class TokenCounter {
  private static final int MAX_TEXT = 1 << 20;
  private static final byte[] DATA = {'d', 'a', 't', 'a', ':'};
  private static final Set<String> COUNTS = Set.of("completion_tokens", "output_tokens");
  private static final Set<String> PIECES =
      Set.of("content", "text", "reasoning", "reasoning_content", "arguments", "delta");
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .streamReadConstraints(StreamReadConstraints.builder().maxStringLength(MAX_TEXT).build())
          .build();

  private final boolean events;
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();
  private @Nullable JsonParser wholeBody;
  private boolean notJson;
  private final AtomicLong pieces = new AtomicLong();
  private volatile long reported = -1;

  TokenCounter(String contentType) {
    events = contentType.toLowerCase(Locale.ROOT).startsWith("text/event-stream");
  }

  /** The count so far; any thread may ask. */
  long tokens() {
    return reported >= 0 ? reported : pieces.get();
  }

  void feed(byte[] bytes, int length) {
    if (events) {
      feedEvents(bytes, length);
    } else if (!notJson && length > 0) {
      feedJson(bytes, length);
    }
  }

  private void feedEvents(byte[] bytes, int length) {
    for (int i = 0; i < length; i++) {
      if (bytes[i] == '\n' || bytes[i] == '\r') {
        readEvent(line.toByteArray());
        line.reset();
      } else if (line.size() < MAX_TEXT) {
        line.write(bytes[i]);
      }
    }
  }

  private void readEvent(byte[] text) {
    if (text.length > DATA.length && Arrays.equals(text, 0, DATA.length, DATA, 0, DATA.length)) {
      try (JsonParser parser = JSON.createParser(text, DATA.length, text.length - DATA.length)) {
        read(parser);
      } catch (IOException e) {
        // Events need not be JSON: OpenAI's own last one is [DONE].
      }
    }
  }

  private void feedJson(byte[] bytes, int length) {
    try {
      if (wholeBody == null) {
        wholeBody = JSON.createNonBlockingByteArrayParser();
      }
      ((ByteArrayFeeder) wholeBody.getNonBlockingInputFeeder()).feedInput(bytes, 0, length);
      read(wholeBody);
    } catch (IOException e) {
      notJson = true;
    }
  }

  private void read(JsonParser parser) throws IOException {
    for (JsonToken token = parser.nextToken();
        token != null && token != JsonToken.NOT_AVAILABLE;
        token = parser.nextToken()) {
      JsonStreamContext at = parser.getParsingContext();
      if (token == JsonToken.VALUE_NUMBER_INT && isUsage(at)) {
        reported = Math.max(0, parser.getIntValue());
      } else if (token == JsonToken.VALUE_STRING && isPiece(at) && parser.getTextLength() > 0) {
        pieces.incrementAndGet();
      }
    }
  }

  /** {@code usage} is at the top, or under {@code response} in the Responses API's events. */
  private static boolean isUsage(JsonStreamContext at) {
    return COUNTS.contains(name(at))
        && name(at.getParent()).equals("usage")
        && (at.getNestingDepth() == 2
            || (at.getNestingDepth() == 3 && topField(at).equals("response")));
  }

  private boolean isPiece(JsonStreamContext at) {
    return events
        && PIECES.contains(name(at))
        && (topField(at).equals("choices") || topField(at).equals("delta"));
  }

  private static String topField(JsonStreamContext at) {
    return at.getNestingDepth() > 1 ? topField(at.getParent()) : name(at);
  }

  private static String name(JsonStreamContext at) {
    return at.getCurrentName() == null ? "" : at.getCurrentName();
  }
}
