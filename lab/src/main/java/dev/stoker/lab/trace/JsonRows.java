package dev.stoker.lab.trace;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.stoker.appfile.TextFiles;
import java.io.IOException;
import java.io.Reader;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Collects rows from JSON Lines, or from one JSON array of objects. The first names the columns.
 */
final class JsonRows {
  static final int MOST_NESTING = 64;

  private static final JsonFactory JSON =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder().maxNestingDepth(MOST_NESTING).build())
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(
              JsonReadFeature.ALLOW_TRAILING_COMMA,
              JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS,
              JsonReadFeature.ALLOW_JAVA_COMMENTS)
          .build();

  private JsonRows() {}

  static Table read(String file, Reader reader, TraceFormat format) {
    var in = new RowLimit(reader);
    long line = 1;
    Table table = null;
    Map<String, Integer> positions = new HashMap<>();
    try (JsonParser parser = JSON.createParser(in)) {
      for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
        line = parser.currentTokenLocation().getLineNr();
        if (token == JsonToken.START_ARRAY || token == JsonToken.END_ARRAY) {
          continue;
        }
        if (token != JsonToken.START_OBJECT) {
          throw new TraceException(
              file,
              line,
              "each request must be an object, such as {\"arrival_s\": 0, \"duration_s\": 2}");
        }
        Map<String, String> fields = fields(parser);
        in.rowEnded();
        if (table == null) {
          List<String> names = List.copyOf(fields.keySet());
          table = new Table(file, new Header(names, format).columns(file, line), false);
          table.columns.values().forEach(c -> positions.put(names.get(c.position), c.position));
        }
        Map<Integer, String> cells = new HashMap<>();
        positions.forEach((name, position) -> cells.put(position, fields.getOrDefault(name, "")));
        table.addRow(line, column -> cells.getOrDefault(column.position, ""));
      }
    } catch (JsonProcessingException e) {
      JsonLocation at = e instanceof JsonEOFException ? null : e.getLocation();
      throw new TraceException(
          file, at == null ? line : at.getLineNr(), "not valid JSON: " + cause(e));
    } catch (IOException e) {
      throw new TraceException(file, line, TextFiles.cause(e));
    }
    if (table == null) {
      throw new TraceException(file, "it has no requests");
    }
    return table;
  }

  /**
   * An object's values as text. Those of a nested object get dotted names: {@code usage.tokens}.
   */
  private static Map<String, String> fields(JsonParser parser) throws IOException {
    Map<String, String> fields = new LinkedHashMap<>();
    addFields(parser, "", fields);
    return fields;
  }

  private static void addFields(JsonParser parser, String prefix, Map<String, String> fields)
      throws IOException {
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      JsonToken value = parser.nextToken();
      if (value == JsonToken.START_OBJECT && prefix.isEmpty() && name.length() < 100) {
        addFields(parser, name + ".", fields);
      } else if (value.isStructStart()) {
        parser.skipChildren();
      } else {
        fields.put(prefix + name, value == JsonToken.VALUE_NULL ? "" : parser.getText());
      }
    }
  }

  private static String cause(JsonProcessingException error) {
    if (error instanceof JsonEOFException) {
      return "the file ends inside this request";
    }
    if (error instanceof StreamConstraintsException) {
      return "a value is too long, or nested more than " + MOST_NESTING + " deep";
    }
    String first =
        error
            .getOriginalMessage()
            .replaceAll("\\p{Cc}", " ")
            .split(": (was )?expect| \\(for ", 2)[0];
    return first.substring(0, Math.min(first.length(), 120));
  }
}
