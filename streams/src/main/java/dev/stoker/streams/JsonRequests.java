package dev.stoker.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import dev.stoker.avro.Pair;
import dev.stoker.avro.Priority;
import dev.stoker.avro.Request;
import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.BadRecordException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Reads a request written as plain JSON. A field that is not understood is an error, not ignored.
 */
final class JsonRequests {
  private static final int MAX_DEPTH = 200;
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .streamReadConstraints(StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
          .build();

  static {
    AvroCodec.trustGeneratedClasses();
  }

  private final String text;
  private final JsonParser parser;
  private final Request.Builder request = Request.newBuilder();
  private final List<Pair> headers = new ArrayList<>();
  private final Set<String> seen = new HashSet<>();
  private boolean jsonBody;

  private JsonRequests(String text, JsonParser parser) {
    this.text = text;
    this.parser = parser;
  }

  static Request read(byte[] bytes) {
    String text;
    try {
      text = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw new BadRecordException("neither Avro in Confluent's wire format nor JSON in UTF-8", e);
    }
    text = text.startsWith("\uFEFF") ? text.substring(1) : text;
    try (JsonParser parser = JSON.createParser(text)) {
      return new JsonRequests(text, parser).request();
    } catch (JsonProcessingException e) {
      throw new BadRecordException("not valid JSON: " + e.getOriginalMessage(), e);
    } catch (IOException e) {
      throw new BadRecordException("not valid JSON: " + e.getMessage(), e);
    }
  }

  private Request request() throws IOException {
    if (parser.nextToken() != JsonToken.START_OBJECT) {
      throw new BadRecordException("a request must be a JSON object");
    }
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String name = parser.currentName();
      if (parser.nextToken() != JsonToken.VALUE_NULL) {
        field(name);
      }
    }
    if (parser.nextToken() != null) {
      throw new BadRecordException("text follows the JSON object; write one request per record");
    }
    if (!request.hasApp()) {
      throw new BadRecordException("app is missing");
    }
    if (jsonBody
        && headers.stream()
            .noneMatch(header -> header.getName().equalsIgnoreCase("content-type"))) {
      headers.add(new Pair("content-type", "application/json"));
    }
    return request.setHeaders(headers).build();
  }

  private void field(String name) throws IOException {
    if (!seen.add(name.equals("body_base64") ? "body" : name)) {
      throw new BadRecordException(name + " is given twice");
    }
    switch (name) {
      case "app" -> request.setApp(string(name));
      case "id" ->
          request.setId(
              parser.currentToken() == JsonToken.VALUE_NUMBER_INT
                  ? parser.getText()
                  : string(name));
      case "method" -> request.setMethod(string(name));
      case "path" -> request.setPath(string(name));
      case "headers" -> headers();
      case "body" -> request.setBody(ByteBuffer.wrap(body().getBytes(UTF_8)));
      case "body_base64" -> request.setBody(base64(string(name)));
      case "priority" -> request.setPriority(priority(string(name)));
      case "runner_hint" -> request.setRunnerHint(string(name));
      case "start_within_millis" -> {
        expect(
            parser.currentToken().isNumeric() && parser.getDoubleValue() % 1 == 0,
            name,
            "a whole number");
        request.setStartWithinMillis(parser.getLongValue());
      }
      case "retry" -> {
        expect(parser.currentToken().isBoolean(), name, "true or false");
        request.setRetry(parser.getBooleanValue());
      }
      default ->
          throw new BadRecordException(
              "unknown field '"
                  + name
                  + "'; the fields are app, id, method, path, headers, body, body_base64, priority, runner_hint, start_within_millis and retry");
    }
  }

  /** A string stands for its content. Any other value passes as written, digit for digit. */
  private String body() throws IOException {
    jsonBody = parser.currentToken() != JsonToken.VALUE_STRING;
    if (!parser.currentToken().isStructStart()) {
      return parser.getText();
    }
    int start = (int) parser.currentTokenLocation().getCharOffset();
    parser.skipChildren();
    return text.substring(start, (int) parser.currentTokenLocation().getCharOffset() + 1);
  }

  private void headers() throws IOException {
    expect(parser.currentToken() == JsonToken.START_OBJECT, "headers", "an object");
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String name = parser.currentName();
      parser.nextToken();
      headers.add(new Pair(name, string("header " + name)));
    }
  }

  private String string(String name) throws IOException {
    expect(parser.currentToken() == JsonToken.VALUE_STRING, name, "a string");
    return parser.getText();
  }

  private static ByteBuffer base64(String encoded) {
    try {
      return ByteBuffer.wrap(
          Base64.getDecoder().decode(encoded.replace("\r", "").replace("\n", "")));
    } catch (IllegalArgumentException e) {
      throw new BadRecordException("body_base64 must be Base64: " + e.getMessage(), e);
    }
  }

  private static Priority priority(String name) {
    return switch (name.toLowerCase(Locale.ROOT)) {
      case "normal" -> Priority.NORMAL;
      case "low" -> Priority.LOW;
      default -> throw new BadRecordException("priority must be normal or low");
    };
  }

  private static void expect(boolean holds, String name, String what) {
    if (!holds) {
      throw new BadRecordException(name + " must be " + what);
    }
  }
}
