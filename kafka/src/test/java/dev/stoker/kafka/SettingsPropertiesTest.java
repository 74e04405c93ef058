package dev.stoker.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** The parsers of a cluster's settings. None of these makes a connection. */
class SettingsPropertiesTest {
  @Property(tries = 300, seed = "1")
  void anyPasswordReachesAWorkerUnchanged(@ForAll String password) {
    Map<String, String> settings = Map.of("ssl.key.password", password.strip());

    assertThat(ClientProperties.parse(ClientProperties.portable(settings), "test"))
        .isEqualTo(settings);
  }

  @Property(tries = 2_000, seed = "1")
  void anyValueIsTakenOrRefusedByName(
      @ForAll("variables") String variable, @ForAll("values") String value) {
    var environment = new HashMap<>(Map.of(Cluster.SCHEMA_REGISTRY, "http://127.0.0.1:1"));
    environment.put(variable, value);
    try {
      assertThat(Cluster.fromEnvironment(environment).prefix()).matches("[\\w.-]+");
    } catch (ClusterException e) {
      assertThat(e.getMessage()).isNotBlank();
    }
  }

  @Provide
  Arbitrary<String> variables() {
    return Arbitraries.of(
        Cluster.BOOTSTRAP,
        Cluster.PREFIX,
        Cluster.KAFKA_CONFIG,
        Cluster.SCHEMA_REGISTRY,
        Cluster.SCHEMA_REGISTRY_AUTH,
        Cluster.SCHEMA_IDS);
  }

  @Provide
  Arbitrary<String> values() {
    return Arbitraries.of(
            "http://",
            "127.0.0.1",
            ":",
            "9092",
            "99999999999",
            ",",
            "[",
            "]",
            "=",
            "\\",
            "\\u",
            "\n",
            " ",
            "%",
            "@",
            "/",
            "events",
            "-",
            "é")
        .list()
        .ofMaxSize(6)
        .map(parts -> String.join("", parts));
  }
}
