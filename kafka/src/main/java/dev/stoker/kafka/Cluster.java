package dev.stoker.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.schemas.SchemaRegistry;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.WireFormat;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** How to reach one Stoker installation: brokers, topic prefix, credentials and schemas. */
public final class Cluster {
  /** Where {@code stoker dev} listens unless told otherwise. */
  public static final String DEFAULT_BOOTSTRAP = "127.0.0.1:9092";

  public static final String BOOTSTRAP = "STOKER_BOOTSTRAP";
  public static final String PREFIX = "STOKER_PREFIX";
  public static final String KAFKA_PROPERTIES = "STOKER_KAFKA_PROPERTIES";
  public static final String SCHEMA_REGISTRY = "STOKER_SCHEMA_REGISTRY";
  static final String SCHEMA_REGISTRY_AUTH = "STOKER_SCHEMA_REGISTRY_AUTH";

  /** Holds what a properties file would, for a process that shares no files with its parent. */
  static final String KAFKA_CONFIG = "STOKER_KAFKA_CONFIG";

  static final String SCHEMA_IDS = "STOKER_SCHEMA_IDS";

  /** The variables of {@link #toEnvironment} that may hold credentials. */
  public static final Set<String> SECRET_VARIABLES = Set.of(KAFKA_CONFIG, SCHEMA_REGISTRY_AUTH);

  /** Properties that Stoker's guarantees rest on, or that only make sense for one client. */
  private static final Set<String> RESERVED =
      Set.of(
          "group.id",
          "group.instance.id",
          "group.protocol",
          "transactional.id",
          "partitioner.class",
          "partitioner.ignore.keys",
          "retries",
          "acks",
          "enable.idempotence",
          "enable.auto.commit",
          "isolation.level",
          "auto.offset.reset",
          "key.serializer",
          "value.serializer",
          "key.deserializer",
          "value.deserializer");

  private final Bootstrap bootstrap;
  private final boolean bootstrapGiven;
  private final String prefix;
  private final Map<String, String> properties = new TreeMap<>();
  private final @Nullable RegistrySettings registry;
  private final Map<Topic<?>, WireFormat<?>> formats = new ConcurrentHashMap<>();

  private Cluster(Map<String, String> settings) {
    String file = settings.get(KAFKA_PROPERTIES);
    if (file != null) {
      properties.putAll(ClientProperties.read(Path.of(file)));
    } else {
      properties.putAll(
          ClientProperties.parse(settings.getOrDefault(KAFKA_CONFIG, ""), KAFKA_CONFIG));
    }
    properties.keySet().removeAll(RESERVED);
    // The names under which Confluent's tools keep these in the same file.
    String brokers = settings.getOrDefault(BOOTSTRAP, properties.remove("bootstrap.servers"));
    String url = settings.getOrDefault(SCHEMA_REGISTRY, properties.remove("schema.registry.url"));
    String auth =
        settings.getOrDefault(SCHEMA_REGISTRY_AUTH, properties.remove("basic.auth.user.info"));

    bootstrapGiven = brokers != null;
    bootstrap = new Bootstrap(Objects.requireNonNullElse(brokers, DEFAULT_BOOTSTRAP));
    prefix = settings.getOrDefault(PREFIX, Topic.DEFAULT_PREFIX);
    if (!prefix.matches("[A-Za-z0-9][\\w.-]{0,99}")) {
      throw new ClusterException(
          "the prefix '"
              + prefix
              + "' must be 1 to 100 letters, digits, '.', '_' or '-', beginning with a letter or digit");
    }
    registry =
        url == null
            ? null
            : new RegistrySettings(url, auth, prefix, settings.getOrDefault(SCHEMA_IDS, ""));
  }

  /** Plain Kafka with the default prefix and the built-in schemas. */
  public static Cluster at(String bootstrap) {
    return new Cluster(Map.of(BOOTSTRAP, bootstrap));
  }

  /** Reads the variables named above; an empty one counts as unset. Makes no connection. */
  public static Cluster fromEnvironment(Map<String, String> environment) {
    Map<String, String> settings = new HashMap<>(environment);
    settings.values().removeIf(String::isBlank);
    return new Cluster(settings);
  }

  /** The variables from which a child process, on any machine, gets the same settings. */
  public Map<String, String> toEnvironment() {
    Map<String, String> environment = new TreeMap<>();
    environment.put(BOOTSTRAP, bootstrap());
    environment.put(PREFIX, prefix);
    if (!properties.isEmpty()) {
      environment.put(KAFKA_CONFIG, ClientProperties.portable(properties));
    }
    if (registry != null) {
      registry.export(environment);
    }
    return environment;
  }

  /** The same installation at another address, such as the one that containers see. */
  public Cluster withBootstrap(String other) {
    Map<String, String> environment = toEnvironment();
    environment.put(BOOTSTRAP, other);
    return new Cluster(environment);
  }

  public String bootstrap() {
    return bootstrap.toString();
  }

  /** Whether the operator named the brokers, rather than leaving the default. */
  public boolean bootstrapGiven() {
    return bootstrapGiven;
  }

  public String prefix() {
    return prefix;
  }

  public String name(Topic<?> topic) {
    return topic.name(prefix);
  }

  /** The controllers' consumer group, whose offsets say how much of the log has been committed. */
  public String controllerGroup() {
    return prefix + ".controller";
  }

  public SchemaRegistry registry() {
    return registry == null ? SchemaRegistry.builtIn() : registry.client();
  }

  @SuppressWarnings("unchecked") // Each topic maps to a format of its own type.
  public <T extends SpecificRecord> WireFormat<T> format(Topic<T> topic) {
    return (WireFormat<T>)
        formats.computeIfAbsent(topic, unused -> new WireFormat<>(topic, registry()));
  }

  /** The partition of a key, as Kafka's Java producer chooses it. */
  public static int partitionOf(String key, int partitions) {
    return Utils.toPositive(Utils.murmur2(key.getBytes(UTF_8))) % partitions;
  }

  /** Fails at once, with a {@link ClusterException}, unless some broker accepts a connection. */
  public void checkReachable() {
    bootstrap.probe();
  }

  /** The settings that every client shares, the operator's included. */
  public Map<String, Object> clientConfig(String clientName) {
    Map<String, Object> config = new HashMap<>();
    // Neither is used, and both slow a start.
    config.put("metric.reporters", "");
    config.put("enable.metrics.push", "false");
    config.putAll(properties);
    config.put("bootstrap.servers", bootstrap());
    config.put("client.id", prefix + "-" + clientName);
    return config;
  }

  /** A consumer that belongs to no group. {@link Tail} covers the usual needs. */
  public Consumer<byte[], byte[]> consumer(String clientName, Map<String, ?> overrides) {
    Map<String, Object> config = clientConfig(clientName);
    config.put("allow.auto.create.topics", "false");
    config.putAll(overrides);
    return attempt(
        () ->
            new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer()));
  }

  Producer<byte[], byte[]> producer(String clientName, Map<String, ?> overrides) {
    Map<String, Object> config = clientConfig(clientName);
    config.putAll(overrides);
    return attempt(
        () -> new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer()));
  }

  public Admin admin() {
    Map<String, Object> config = clientConfig("admin");
    config.put("request.timeout.ms", "15000");
    config.put("default.api.timeout.ms", "15000");
    return attempt(() -> Admin.create(config));
  }

  private <T> T attempt(Supplier<T> call) {
    try {
      return call.get();
    } catch (KafkaException e) {
      throw explain(e);
    }
  }

  /** Puts a client's failure into one line that names the cluster and the first cause. */
  public ClusterException explain(Throwable failure) {
    Throwable cause = failure;
    while (cause.getCause() != null && !(cause instanceof AuthenticationException)) {
      cause = cause.getCause();
    }
    String problem;
    if (cause instanceof TimeoutException) {
      problem = "does not answer; if it needs SASL or TLS, check --kafka-properties";
    } else if (cause instanceof AuthenticationException) {
      problem = "refused the connection (" + cause.getMessage() + "); check --kafka-properties";
    } else {
      problem = "cannot be used: " + (cause instanceof KafkaException ? cause.getMessage() : cause);
    }
    return new ClusterException("Kafka at " + bootstrap + " " + problem, failure);
  }

  ClusterException missing(Topic<?> topic) {
    return new ClusterException(
        "Kafka at %s has no topic %s; start 'stoker controller' first, or check --prefix"
            .formatted(bootstrap, name(topic)));
  }
}
