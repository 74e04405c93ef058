package dev.stoker.worker;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.RunnerSpec;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one worker is to run, and its form as environment variables.
 *
 * @param command the server's program and arguments; if empty, the worker is a sidecar that
 *     attaches to a server which something else starts on {@code port}
 * @param port the server's port; 0 lets the worker choose
 * @param serverEnv {@code NAME=value} entries for the server alone, so that an app's {@code
 *     JAVA_TOOL_OPTIONS} or {@code LD_PRELOAD} does not act on the worker
 * @param kafkaTimeoutMillis how long the worker lives without reaching Kafka
 */
public record WorkerSettings(
    String app,
    String runner,
    int revision,
    List<String> command,
    @Nullable String directory,
    int port,
    @Nullable String healthPath,
    @Nullable String readyPath,
    List<String> serverEnv,
    long gracePeriodMillis,
    long kafkaTimeoutMillis) {

  public static final String APP = "STOKER_APP";
  public static final String RUNNER = "STOKER_RUNNER";
  public static final String KAFKA_TIMEOUT = "STOKER_KAFKA_TIMEOUT_MILLIS";
  public static final String MASKED = "STOKER_MASKED_VARIABLES";
  static final String REVISION = "STOKER_REVISION";
  public static final String COMMAND = "STOKER_SERVER_COMMAND";
  static final String DIRECTORY = "STOKER_SERVER_DIRECTORY";
  public static final String PORT = "STOKER_SERVER_PORT";
  public static final String HEALTH_PATH = "STOKER_SERVER_HEALTH_PATH";
  static final String READY_PATH = "STOKER_SERVER_READY_PATH";
  static final String SERVER_ENV = "STOKER_SERVER_ENV";
  static final String GRACE_PERIOD = "STOKER_GRACE_PERIOD_MILLIS";

  private static final long DEFAULT_GRACE_PERIOD_MILLIS = 5_000;
  private static final long DEFAULT_KAFKA_TIMEOUT_MILLIS = 300_000;
  private static final long LONGEST_MILLIS = 100L * 365 * 24 * 3_600_000;

  /** ASCII survives whatever locale a container has. */
  private static final JsonFactory JSON =
      JsonFactory.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();

  /** The settings for a launch. For an image's own entry point or a sidecar, change its spec. */
  public static WorkerSettings of(String app, LaunchRunner launch) {
    RunnerSpec spec = launch.getSpec();
    return new WorkerSettings(
        app,
        launch.getRunner(),
        launch.getRevision(),
        List.copyOf(spec.getCommand()),
        spec.getDirectory(),
        spec.getPort(),
        spec.getHealthPath(),
        spec.getReadyPath(),
        spec.getEnv().stream().map(pair -> pair.getName() + "=" + pair.getValue()).toList(),
        launch.getGracePeriodMillis(),
        DEFAULT_KAFKA_TIMEOUT_MILLIS);
  }

  /**
   * Reads what {@link #toEnvironment} wrote.
   *
   * @throws IllegalArgumentException naming the variable that is missing or wrong
   */
  public static WorkerSettings fromEnvironment(Map<String, String> env) {
    var settings =
        new WorkerSettings(
            required(env, APP),
            required(env, RUNNER),
            (int) number(env, REVISION, 0, Integer.MAX_VALUE),
            strings(env, COMMAND),
            env.get(DIRECTORY),
            (int) number(env, PORT, 0, 65_535),
            env.get(HEALTH_PATH),
            env.get(READY_PATH),
            strings(env, SERVER_ENV),
            number(env, GRACE_PERIOD, DEFAULT_GRACE_PERIOD_MILLIS, LONGEST_MILLIS),
            number(env, KAFKA_TIMEOUT, DEFAULT_KAFKA_TIMEOUT_MILLIS, LONGEST_MILLIS));
    if (settings.attaches() && settings.port() == 0) {
      throw new IllegalArgumentException(
          "set " + COMMAND + " to launch a server, or " + PORT + " to attach to one");
    }
    if (settings.serverEnv().stream().anyMatch(entry -> entry.indexOf('=') < 1)) {
      throw new IllegalArgumentException(SERVER_ENV + " must list NAME=value entries");
    }
    return settings;
  }

  /** A new map, to which the caller adds the cluster's variables and the app's secrets. */
  public Map<String, String> toEnvironment() {
    Map<String, String> env = new LinkedHashMap<>();
    env.put(APP, app);
    env.put(RUNNER, runner);
    env.put(REVISION, Integer.toString(revision));
    env.put(COMMAND, json(command));
    env.put(PORT, Integer.toString(port));
    env.put(SERVER_ENV, json(serverEnv));
    env.put(GRACE_PERIOD, Long.toString(gracePeriodMillis));
    if (kafkaTimeoutMillis != DEFAULT_KAFKA_TIMEOUT_MILLIS) {
      env.put(KAFKA_TIMEOUT, Long.toString(kafkaTimeoutMillis));
    }
    if (directory != null) {
      env.put(DIRECTORY, directory);
    }
    if (healthPath != null) {
      env.put(HEALTH_PATH, healthPath);
    }
    if (readyPath != null) {
      env.put(READY_PATH, readyPath);
    }
    return env;
  }

  boolean attaches() {
    return command.isEmpty();
  }

  private static String required(Map<String, String> env, String name) {
    String value = env.get(name);
    if (value == null || value.isBlank()) {
      throw new IllegalArgumentException(name + " is not set; a provisioner sets it for a worker");
    }
    return value;
  }

  private static long number(Map<String, String> env, String name, long fallback, long max) {
    String text = env.getOrDefault(name, "").strip();
    if (text.isEmpty()) {
      return fallback;
    }
    if (!text.matches("[0-9]{1,18}") || Long.parseLong(text) > max) {
      throw new IllegalArgumentException(
          name + " is '" + text + "'; it must be a whole number from 0 to " + max);
    }
    return Long.parseLong(text);
  }

  private static List<String> strings(Map<String, String> env, String name) {
    String problem = name + " must be a JSON array of strings";
    List<String> values = new ArrayList<>();
    try (JsonParser parser = JSON.createParser(env.getOrDefault(name, "[]"))) {
      if (parser.nextToken() != JsonToken.START_ARRAY) {
        throw new IllegalArgumentException(problem);
      }
      while (parser.nextToken() == JsonToken.VALUE_STRING) {
        values.add(parser.getText());
      }
      if (parser.currentToken() != JsonToken.END_ARRAY || parser.nextToken() != null) {
        throw new IllegalArgumentException(problem);
      }
    } catch (IOException e) {
      throw new IllegalArgumentException(problem, e);
    }
    return List.copyOf(values);
  }

  /** A list in the form that {@link #COMMAND} takes. */
  public static String json(List<String> values) {
    var text = new StringWriter();
    try (JsonGenerator json = JSON.createGenerator(text)) {
      json.writeArray(values.toArray(String[]::new), 0, values.size());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }
}
