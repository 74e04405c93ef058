package dev.stoker.worker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.kafka.Cluster;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkerSettingsTest {
  @Property(tries = 100, seed = "1")
  void anyCommandSurvivesTheEnvironment(@ForAll List<String> words, @ForAll String value) {
    var settings =
        new WorkerSettings("a", "a-1", 3, words, "/d", 80, "/h", "/r", List.of("K=" + value), 7, 9);

    assertThat(WorkerSettings.fromEnvironment(settings.toEnvironment())).isEqualTo(settings);
  }

  @ParameterizedTest
  @CsvSource({
    "STOKER_APP, ''",
    "STOKER_SERVER_PORT, 70000",
    "STOKER_GRACE_PERIOD_MILLIS, 5s",
    "STOKER_SERVER_COMMAND, python serve.py",
    "STOKER_SERVER_COMMAND, [1]",
    "STOKER_SERVER_COMMAND, []",
    "STOKER_SERVER_ENV, [\"=x\"]"
  })
  void badVariableIsNamed(String name, String value) {
    Map<String, String> env = running("serve").toEnvironment();
    env.put(name, value);

    assertThatThrownBy(() -> WorkerSettings.fromEnvironment(env)).hasMessageContaining(name);
  }

  @Test
  void portIsTheOnlyThingSubstituted() throws IOException {
    var settings = running("./serve", "--port=$PORT", "${PORT}0", "$PORTAL", "$HOME; $(date) *");

    assertThat(ServerCommand.of(settings, 81).command())
        .containsExactly("./serve", "--port=81", "810", "$PORTAL", "$HOME; $(date) *");
  }

  @Test
  void serverGetsItsSecretsButNoneOfTheClustersVariables() {
    Map<String, String> env = new HashMap<>(running("serve").toEnvironment());
    env.putAll(Cluster.at("127.0.0.1:1").toEnvironment());
    Cluster.SECRET_VARIABLES.forEach(name -> env.put(name, "credential"));
    List.of(Cluster.KAFKA_PROPERTIES, Cluster.SCHEMA_REGISTRY, "STOKER_SCHEMA_IDS")
        .forEach(name -> env.put(name, "setting"));
    env.put("HF_TOKEN", "secret");

    ServerCommand.prepare(env, running("serve"), 81);

    assertThat(env)
        .containsEntry("MODEL", "a=b")
        .containsEntry("PORT", "81")
        .containsOnlyKeys(
            "HF_TOKEN",
            "MODEL",
            "PORT",
            "PYTHONUNBUFFERED",
            "STOKER_APP",
            "STOKER_RUNNER",
            "STOKER_REVISION");
  }

  private static WorkerSettings running(String... command) {
    return new WorkerSettings(
        "a", "a-1", 1, List.of(command), null, 0, null, null, List.of("MODEL=a=b"), 0, 0);
  }
}
