package dev.stoker.kafka;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClusterTest {
  @TempDir Path directory;

  private Cluster withProperties(String text, Charset charset) throws IOException {
    Path file = Files.writeString(directory.resolve("client.properties"), text, charset);
    return Cluster.fromEnvironment(Map.of(Cluster.KAFKA_PROPERTIES, file.toString()));
  }

  @Test
  void aFileSavedOnWindowsReadsLikeAnyOther() throws IOException {
    for (Charset charset : List.of(UTF_8, UTF_16LE)) {
      Cluster cluster =
          withProperties(
              "\uFEFFbootstrap.servers=b:1 \r\n# note\r\nssl.key.password=pä\r\n", charset);

      assertThat(cluster.clientConfig("x"))
          .containsEntry("bootstrap.servers", "b:1")
          .containsEntry("ssl.key.password", "pä");
    }
  }

  @Test
  void aLatin1FileReadsAsItDoesInKafkasTools() throws IOException {
    assertThat(withProperties("ssl.key.password=pä", ISO_8859_1).clientConfig("x"))
        .containsEntry("ssl.key.password", "pä");
  }

  @Test
  void theFileCannotWeakenTheGuarantees() throws IOException {
    assertThat(
            withProperties("acks=0\nenable.idempotence=false\ngroup.id=g", UTF_8).clientConfig("x"))
        .doesNotContainKeys("acks", "enable.idempotence", "group.id");
  }

  @Test
  void aChildGetsTheSameSettingsWithoutFilesAndSecretsStayInTheSecretVariables()
      throws IOException {
    Path pem = Files.writeString(directory.resolve("ca.pem"), "-----BEGIN\nCERTIFICATE\n");
    Cluster parent =
        withProperties(
            """
        sasl.jaas.config=Module required password="hunter2";
        schema.registry.url=https://me:hunter2@registry.invalid/
        ssl.truststore.type=PEM
        ssl.truststore.location="""
                + pem,
            UTF_8);

    Map<String, String> environment = new HashMap<>(parent.toEnvironment());
    Files.delete(pem);
    Cluster child = Cluster.fromEnvironment(environment);

    assertThat(child.toEnvironment())
        .isEqualTo(environment)
        .containsEntry(Cluster.SCHEMA_REGISTRY_AUTH, "me:hunter2");
    assertThat(child.clientConfig("x"))
        .containsEntry("sasl.jaas.config", "Module required password=\"hunter2\";")
        .containsEntry("ssl.truststore.certificates", "-----BEGIN\nCERTIFICATE");
    // The worker keeps variables from the server by this prefix.
    assertThat(environment.keySet()).allMatch(name -> name.startsWith("STOKER_"));
    environment.keySet().removeAll(Cluster.SECRET_VARIABLES);
    assertThat(environment.toString()).doesNotContain("hunter2");
  }

  @Test
  void inheritedSchemaIdsNeedNoRegistry() {
    Cluster cluster =
        Cluster.fromEnvironment(
            Map.of(
                Cluster.SCHEMA_REGISTRY,
                "http://127.0.0.1:1",
                Cluster.SCHEMA_IDS,
                "1000000002=7,9999999999=1"));

    assertThat(cluster.registry().idOf(Topic.EVENTS)).isEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(strings = {"kafka", "kafka:", "kafka:0", "kafka:99999", "a:1,", "http://a:1/x"})
  void aMalformedAddressIsRefused(String address) {
    assertThatThrownBy(() -> Cluster.at(address))
        .isInstanceOf(ClusterException.class)
        .hasMessageContaining("HOST:PORT");
  }

  @Test
  void aClosedPortIsNamed() throws IOException {
    String address;
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      address = "127.0.0.1:" + socket.getLocalPort();
      Cluster.at(address).checkReachable();
    }

    assertThatThrownBy(Cluster.at(address)::checkReachable)
        .hasMessageStartingWith("cannot reach Kafka at " + address);
  }
}
