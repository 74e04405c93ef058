package dev.stoker.cli.common;

import dev.stoker.kafka.Cluster;
import java.util.HashMap;
import java.util.Map;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** A mixin for commands that use Kafka. An option wins over its environment variable. */
public final class ClusterOptions {
  private final Map<String, String> settings = new HashMap<>(System.getenv());

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(
      names = "--bootstrap",
      paramLabel = "HOST:PORT",
      order = 100,
      description =
          "Kafka brokers, separated by commas (STOKER_BOOTSTRAP; default: "
              + Cluster.DEFAULT_BOOTSTRAP
              + ", where 'stoker dev' listens).")
  void bootstrap(String value) {
    set(Cluster.BOOTSTRAP, "--bootstrap", value);
  }

  @Option(
      names = "--prefix",
      paramLabel = "NAME",
      order = 101,
      description = "Prefix of the topic names (STOKER_PREFIX; default: stoker).")
  void prefix(String value) {
    set(Cluster.PREFIX, "--prefix", value);
  }

  @Option(
      names = "--kafka-properties",
      paramLabel = "FILE",
      order = 102,
      description = "Kafka client properties, for SASL and TLS (STOKER_KAFKA_PROPERTIES).")
  void kafkaProperties(String value) {
    set(Cluster.KAFKA_PROPERTIES, "--kafka-properties", value);
  }

  @Option(
      names = "--schema-registry",
      paramLabel = "URL",
      order = 103,
      description =
          "Your Schema Registry, in place of the built-in schemas (STOKER_SCHEMA_REGISTRY). Put user:password in STOKER_SCHEMA_REGISTRY_AUTH.")
  void schemaRegistry(String value) {
    set(Cluster.SCHEMA_REGISTRY, "--schema-registry", value);
  }

  /** An unset shell variable must not quietly select another installation. */
  private void set(String variable, String option, String value) {
    if (value.isBlank()) {
      throw new ParameterException(command.commandLine(), option + " is empty");
    }
    settings.put(variable, value);
  }

  /** The cluster that the options and the environment describe. Makes no connection. */
  public Cluster cluster() {
    return Cluster.fromEnvironment(settings);
  }
}
