package dev.stoker.appfile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Profile;
import dev.stoker.avro.Rescaled;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;

class SettingsTest {
  private final AppConfig cerebrium = Settings.defaults(Profile.CEREBRIUM);

  @Test
  void everyFieldOfTheContractHasExactlyOneSetting() {
    Stream<String> fields =
        Stream.of(Scaling.getClassSchema(), RunnerSpec.getClassSchema())
            .flatMap(schema -> schema.getFields().stream())
            .map(Schema.Field::name);

    assertThat(Arrays.stream(Setting.values()).map(Setting::field))
        .containsExactlyInAnyOrderElementsOf(fields.toList());
    assertThat(Spellings.ALL).extracting(Spellings.Spelling::key).doesNotHaveDuplicates();
  }

  @Test
  void manualNamesEveryKey() throws IOException {
    String ours = Files.readString(Path.of("../../docs/configuration.md"));
    String vendors = Files.readString(Path.of("../../docs/vendors.md"));

    for (Spellings.Spelling spelling : Spellings.ALL) {
      assertThat(spelling.vendor() == null ? ours : vendors).contains("`" + spelling.key() + "`");
    }
  }

  @Test
  void changeNamesOnlyTheFieldsSetAndLeavesItsBaseAlone() {
    Rescaled event =
        Settings.change(cerebrium, Map.of("--max-agents", "5", "response_grace_period", "2m"))
            .toEvent("c");

    assertThat(event.getFields())
        .containsExactly("maxRunners", "requestTimeoutMillis", "gracePeriodMillis");
    assertThat(event.getValues().getGracePeriodMillis()).isEqualTo(120_000);
    assertThat(cerebrium).isEqualTo(Settings.defaults(Profile.CEREBRIUM));
  }

  @Test
  void targetAloneKeepsTheMetricInForce() {
    AppConfig byRate =
        Settings.change(cerebrium, Map.of("scaling_metric", "requests_per_second")).config();

    assertThat(
            Settings.change(byRate, Map.of("scaling_target", "5"))
                .config()
                .getScaling()
                .getTargets())
        .containsExactly(new Target(Metric.REQUESTS_PER_SECOND, 5000L));
  }

  @Test
  void objectiveCanBeTurnedOnAndOff() {
    AppConfig on = Settings.change(cerebrium, Map.of("max_wait", "2s")).config();

    assertThat(on.getScaling().getMaxWaitMillis()).isEqualTo(2_000);
    assertThat(Settings.change(on, Map.of("max_wait", "none")).config()).isEqualTo(cerebrium);
  }

  @Test
  void changeIsCheckedAgainstTheSettingsInForce() {
    assertThatThrownBy(() -> Settings.change(cerebrium, Map.of("--min-replicas", "2")))
        .hasMessage(
            "--min-replicas is 2 but max_replicas is 1; the minimum must not be above the maximum");
    assertThatThrownBy(() -> Settings.change(cerebrium, Map.of("coldown", "2")))
        .hasMessage("unknown setting coldown; did you mean cooldown?");
    assertThatThrownBy(() -> Settings.change(cerebrium, Map.of("image", "x")))
        .hasMessageContaining("needs a new revision");
  }
}
