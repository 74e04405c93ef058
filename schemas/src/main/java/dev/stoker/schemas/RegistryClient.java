package dev.stoker.schemas;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stoker.schemas.internal.BuiltInSchemas;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.util.Base64;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A client for a Confluent-compatible Schema Registry. A {@link WireFormat} remembers its answers.
 */
public final class RegistryClient implements SchemaRegistry {
  private static final String MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
  private static final int TIMEOUT_MILLIS = 3_000;
  private static final int MAX_ANSWER_BYTES = 2 << 20;
  private static final int SCHEMA_NOT_FOUND = 40403;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final String url;
  private final @Nullable String credentials;
  private final String prefix;

  private record Answer(int status, JsonNode body) {}

  /**
   * Makes no call yet.
   *
   * @param credentials {@code user:password} for basic authentication
   * @param prefix that of the topics' names, such as {@link Topic#DEFAULT_PREFIX}
   */
  public RegistryClient(URI url, @Nullable String credentials, String prefix) {
    this.url = url.toString().replaceAll("/+$", "");
    this.credentials = credentials;
    this.prefix = prefix;
  }

  @Override
  public int idOf(Topic<?> topic) {
    String path = "/subjects/" + topic.subject(prefix);
    String body = JSON.createObjectNode().put("schema", topic.schema().toString()).toString();
    // Looking up first lets a role with read-only credentials start.
    Answer answer = call(path, body);
    if (answer.status() == HttpURLConnection.HTTP_NOT_FOUND) {
      answer = call(path + "/versions", body);
    }
    if (answer.status() != HttpURLConnection.HTTP_OK || !answer.body().path("id").isInt()) {
      throw refused("the schema of " + topic.subject(prefix), answer);
    }
    return answer.body().path("id").intValue();
  }

  @Override
  public Schema schemaOf(int id) {
    return BuiltInSchemas.find(id).map(BuiltInSchemas.Version::schema).orElseGet(() -> fetch(id));
  }

  private Schema fetch(int id) {
    if (id < 0) {
      throw new BadRecordException("schema id " + id + " is negative");
    }
    Answer answer = call("/schemas/ids/" + id, null);
    // Any other 404 may be a proxy's, while the registry behind it restarts.
    if (answer.body().path("error_code").asInt() == SCHEMA_NOT_FOUND) {
      throw new BadRecordException("schema id " + id + " is not in the Schema Registry");
    }
    if (answer.status() != HttpURLConnection.HTTP_OK || !answer.body().has("schema")) {
      throw refused("schema id " + id, answer);
    }
    String type = answer.body().path("schemaType").asText("AVRO");
    if (!type.equals("AVRO")) {
      throw new BadRecordException("schema id " + id + " is " + type + ", not Avro");
    }
    try {
      return new Schema.Parser().parse(answer.body().path("schema").asText());
    } catch (RuntimeException e) {
      throw new BadRecordException("schema id " + id + " is unusable: " + e.getMessage(), e);
    }
  }

  // HttpURLConnection, because java.net.http would add to the start of every worker.
  private Answer call(String path, @Nullable String body) {
    try {
      var http = (HttpURLConnection) URI.create(url + path).toURL().openConnection();
      http.setConnectTimeout(TIMEOUT_MILLIS);
      http.setReadTimeout(TIMEOUT_MILLIS);
      http.setInstanceFollowRedirects(false);
      http.setRequestProperty("Accept", MEDIA_TYPE + ", application/json");
      if (credentials != null) {
        String encoded = Base64.getEncoder().encodeToString(credentials.getBytes(UTF_8));
        http.setRequestProperty("Authorization", "Basic " + encoded);
      }
      if (body != null) {
        http.setRequestProperty("Content-Type", MEDIA_TYPE);
        http.setDoOutput(true);
        try (OutputStream out = http.getOutputStream()) {
          out.write(body.getBytes(UTF_8));
        }
      }
      int status = http.getResponseCode();
      try (InputStream in = status < 400 ? http.getInputStream() : http.getErrorStream()) {
        return new Answer(
            status, parse(in == null ? new byte[0] : in.readNBytes(MAX_ANSWER_BYTES)));
      }
    } catch (IOException e) {
      throw new RegistryUnavailableException(
          "cannot reach the Schema Registry at " + url + ": " + e.getMessage(), e);
    }
  }

  private static JsonNode parse(byte[] body) {
    try {
      return JSON.readTree(body);
    } catch (IOException notJson) {
      return JSON.missingNode();
    }
  }

  private RegistryUnavailableException refused(String what, Answer answer) {
    String detail =
        switch (answer.status()) {
          case 401, 403 -> "check the credentials";
          case 409 -> "the subject holds an incompatible schema; use another --prefix";
          default -> answer.body().path("message").asText("it gave no reason");
        };
    return new RegistryUnavailableException(
        "the Schema Registry at %s answered %d for %s: %s"
            .formatted(url, answer.status(), what, detail));
  }
}
