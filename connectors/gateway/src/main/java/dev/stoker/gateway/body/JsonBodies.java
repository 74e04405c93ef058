package dev.stoker.gateway.body;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import dev.stoker.gateway.http.HttpError;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Reader;
import java.io.Writer;
import java.nio.charset.CharacterCodingException;
import org.jspecify.annotations.Nullable;

/** Looks into JSON bodies and wraps bodies in JSON, without holding a whole one in memory. */
public final class JsonBodies {
  private static final char BYTE_ORDER_MARK = 0xfeff;
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
          .streamReadConstraints(
              // Bounds the strings that are read; skipped ones may be of any length.
              StreamReadConstraints.builder().maxStringLength(1 << 20).build())
          .build();

  /** How a body can stand in a JSON document. */
  public enum Form {
    JSON,
    TEXT,
    BASE64
  }

  private JsonBodies() {}

  public static Form formOf(Spool body) throws IOException {
    try (Reader text = strictText(body)) {
      text.transferTo(Writer.nullWriter());
    } catch (CharacterCodingException e) {
      return Form.BASE64;
    }
    try (JsonParser parser = JSON.createParser(strictText(body))) {
      return parser.nextToken() != null && parser.skipChildren().nextToken() == null
          ? Form.JSON
          : Form.TEXT;
    } catch (JsonProcessingException e) {
      return Form.TEXT;
    }
  }

  /**
   * Writes a non-empty JSON object with one more member that holds a body: as it is if it is JSON,
   * as a string if it is text, and otherwise in base64.
   */
  public static void wrap(String object, String member, Spool body, Form form, Spool into)
      throws IOException {
    OutputStream out = into.output();
    out.write((object.substring(0, object.length() - 1) + ",\"" + member + "\":").getBytes(UTF_8));
    if (form == Form.JSON) {
      body.input().transferTo(out);
    } else {
      try (JsonGenerator generator = JSON.createGenerator(out)) {
        if (form == Form.TEXT) {
          generator.writeString(strictText(body), -1);
        } else {
          generator.writeBinary(body.input(), -1);
        }
      }
    }
    out.write('}');
  }

  /** The string that a JSON object holds under a name. */
  public static @Nullable String stringMember(Spool body, String name) throws IOException {
    try (JsonParser parser = JSON.createParser(body.input())) {
      return seek(parser, name) && parser.currentToken() == JsonToken.VALUE_STRING
          ? parser.getText()
          : null;
    } catch (StreamConstraintsException e) {
      throw beyondALimit(e);
    } catch (JsonProcessingException | CharConversionException e) {
      throw notAnObject();
    }
  }

  /**
   * Copies the value that a JSON object holds under a name; false if it is absent or null. The
   * parser only finds and checks it, as it would hold any string that it read whole.
   */
  public static boolean copyMember(Spool body, String name, Spool into) throws IOException {
    try (JsonParser parser = JSON.createParser(unmarkedText(body));
        Reader in = unmarkedText(body);
        Writer out = new BufferedWriter(new OutputStreamWriter(into.output(), UTF_8))) {
      if (!seek(parser, name) || parser.currentToken() == JsonToken.VALUE_NULL) {
        return false;
      }
      long start = in.skip(parser.currentTokenLocation().getCharOffset());
      if (parser.currentToken().isStructStart()) {
        copy(in, parser.skipChildren().currentTokenLocation().getCharOffset() + 1 - start, out);
      } else if (parser.currentToken() == JsonToken.VALUE_STRING) {
        // Moving on checks the string, but does not tell where it ended.
        parser.nextToken();
        copyString(in, out);
      } else {
        out.write(parser.getText());
      }
      return true;
    } catch (StreamConstraintsException e) {
      throw beyondALimit(e);
    } catch (JsonProcessingException | CharacterCodingException e) {
      throw notAnObject();
    }
  }

  private static void copy(Reader in, long length, Writer out) throws IOException {
    char[] piece = new char[8192];
    for (long left = length; left > 0; ) {
      int read = in.read(piece, 0, (int) Math.min(left, piece.length));
      out.write(piece, 0, read);
      left -= read;
    }
  }

  /** Copies a valid string, from its opening quote to its closing one. */
  private static void copyString(Reader in, Writer out) throws IOException {
    for (int quotes = 0; quotes < 2; ) {
      int next = in.read();
      out.write(next);
      if (next == '\\') {
        out.write(in.read());
      } else if (next == '"') {
        quotes++;
      }
    }
  }

  private static boolean seek(JsonParser parser, String name) throws IOException {
    if (parser.nextToken() != JsonToken.START_OBJECT) {
      throw notAnObject();
    }
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      boolean found = name.equals(parser.currentName());
      parser.nextToken();
      if (found) {
        return true;
      }
      parser.skipChildren();
    }
    return false;
  }

  private static Reader strictText(Spool body) {
    return new InputStreamReader(body.input(), UTF_8.newDecoder());
  }

  /** The text after any byte order mark. */
  private static Reader unmarkedText(Spool body) throws IOException {
    Reader text = new BufferedReader(strictText(body));
    text.mark(1);
    if (text.read() != BYTE_ORDER_MARK) {
      text.reset();
    }
    return text;
  }

  private static HttpError notAnObject() {
    return HttpError.invalid("the body must be a JSON object in UTF-8");
  }

  private static HttpError beyondALimit(StreamConstraintsException e) {
    // The rest of Jackson's message names its own setting.
    String limit = e.getOriginalMessage().replaceFirst(", from `.*`", "");
    return HttpError.invalid("the body's JSON is beyond a limit: " + limit);
  }
}
